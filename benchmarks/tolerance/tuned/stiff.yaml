# A fast relaxation toward a target that varies in space.
parameters: {L: 32, T: 256, M: 0.01, r: 200, a: r + 4*pi^2*M}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: M
    initial: 0
    source: {model: linear, rate: r, target: cos(2*pi*x)}
    exact: r/a*(1 - exp(-a*t))*cos(2*pi*x)
