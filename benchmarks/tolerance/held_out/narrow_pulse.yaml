# A pulse so narrow that coarse lattices miss it altogether.
parameters: {L: 32, T: 256, M: 1e-4, w: 0.004}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
velocity: [0.1]
definitions:
  spread: w^2 + 4*M*t
  pulse: w/sqrt(spread)*exp(-(x - 0.41 - 0.1*t)^2/spread)
fields:
  phi:
    diffusivity: M
    initial: pulse
    exact: pulse
