# Reaction dominates: the case of the paper's landscape.
parameters: {L: 32, T: 256}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: 1e-3
    initial: cos(2*pi*x)
    source: {model: decay, rate: 1}
    exact: exp(-(1 + 4e-3*pi^2)*t)*cos(2*pi*x)
scheme: {collision: srt}
