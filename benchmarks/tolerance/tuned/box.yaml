# Decay in a closed box.
parameters: {L: 32, T: 256}
domain: {size: [1, 1], nodes: [L, L]}
time: {end: 0.5, steps: T}
fields:
  phi:
    diffusivity: 0.02
    initial: cos(pi*x)*cos(2*pi*y)
    source: -phi
    boundary: {x: no-flux, y: no-flux}
    exact: exp(-(1 + 0.1*pi^2)*t)*cos(pi*x)*cos(2*pi*y)
