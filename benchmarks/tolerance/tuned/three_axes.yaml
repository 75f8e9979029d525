# A decaying wave carried through a cube.
parameters: {L: 32, T: 256, M: 0.01}
domain: {size: [1, 1, 1], nodes: [L, L, L]}
time: {end: 0.25, steps: T}
velocity: [0.1, 0, 0.05]
definitions:
  wave: 0.01*exp(-(2 + 12*pi^2*M)*t)*sin(2*pi*(x + y + z - 0.15*t))
fields:
  phi:
    diffusivity: M
    initial: wave
    source: {model: decay, rate: 2}
    exact: wave
scheme: {lattice: D3Q7}
