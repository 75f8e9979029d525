# A sparse population grows to its capacity, except beside a lethal shore at x = 0.
# Shows a named source and walls on one axis. `exact` is the steady state that it reaches.
title: A logistic population beside a lethal shore
parameters: {L: 200, r: 1, capacity: 100, M: 0.25}
domain:
  size: [10]
  nodes: [L]
time:
  end: 25
  steps: L^2/10
fields:
  population:
    diffusivity: M
    initial: 2*exp(-(x - 6)^2)
    source: {model: logistic, rate: r, capacity: capacity}
    boundary: {x-: {value: 0}, x+: no-flux}
    exact: capacity*(3*tanh(sqrt(r/M)*x/2 + log(2 + sqrt(3))/2)^2 - 1)/2
output:
  snapshots: 10
