# The stream function of a Taylor-Green flow diffuses in that flow.
parameters: {L: 32, T: 256, M: 0.01, U: 0.2}
domain: {size: [1, 1], nodes: [L, L]}
time: {end: 0.5, steps: T}
velocity: [U*sin(2*pi*x)*cos(2*pi*y), -U*cos(2*pi*x)*sin(2*pi*y)]
fields:
  phi:
    diffusivity: M
    initial: 0.02*sin(2*pi*x)*sin(2*pi*y)
    exact: 0.02*exp(-8*pi^2*M*t)*sin(2*pi*x)*sin(2*pi*y)
