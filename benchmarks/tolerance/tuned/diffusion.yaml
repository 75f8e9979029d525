# Diffusion alone, of two modes.
parameters: {L: 32, T: 256, M: 0.02}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: M
    initial: sin(2*pi*x) + 0.5*cos(6*pi*x)
    exact: exp(-4*pi^2*M*t)*sin(2*pi*x) + 0.5*exp(-36*pi^2*M*t)*cos(6*pi*x)
