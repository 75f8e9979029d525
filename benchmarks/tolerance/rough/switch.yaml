# A source that is switched on for a short while.
parameters: {L: 32, T: 256, M: 0.01, a: 4*pi^2*M}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: M
    initial: 0
    source: 0.1*(0.283 < t < 0.31)*cos(2*pi*x)
    exact: 0.1*(exp(-a*(t - 0.31)) - exp(-a*(t - 0.283)))/a*cos(2*pi*x)
