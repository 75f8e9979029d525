# Advection dominates: a wave goes once round at a Péclet number of 500.
parameters: {L: 32, T: 256, M: 2e-3}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
velocity: [1]
fields:
  phi:
    diffusivity: M
    initial: sin(2*pi*x)
    exact: exp(-4*pi^2*M*t)*sin(2*pi*(x - t))
