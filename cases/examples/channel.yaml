# A and B enter a channel side by side, and react where they mix.
# Shows an inlet that varies across the flow, an outlet, and walls of its own for each field.
title: A + B → C in a channel
parameters: {L: 64, k: 20, M: 0.008}
definitions:
  upper: (1 + tanh((y - 0.5)/0.04))/2
  reaction: k*A*B
domain:
  size: [3, 1]
  nodes: [3*L, L]
time:
  end: 6
  steps: 60*L
velocity: [4*y*(1 - y), 0]
fields:
  A:
    diffusivity: M
    initial: 0
    source: -reaction
    boundary: {x-: {value: upper}, x+: outflow, y: no-flux}
  B:
    diffusivity: M
    initial: 0
    source: -reaction
    boundary: {x-: {value: 1 - upper}, x+: outflow, y: no-flux}
  C:
    diffusivity: M
    initial: 0
    source: reaction
    boundary: {x-: {value: 0}, x+: outflow, y: no-flux}
output:
  snapshots: 12
