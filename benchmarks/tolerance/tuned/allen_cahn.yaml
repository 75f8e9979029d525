# Allen-Cahn in a diagonal flow, forced to keep a travelling wave.
parameters: {L: 32, T: 256, M: 5e-3}
domain: {size: [1, 1], nodes: [L, L]}
time: {end: 1, steps: T}
velocity: [0.2, 0.1]
definitions:
  ripple: 0.02*sin(2*pi*(x - 0.2*t))*cos(2*pi*(y - 0.1*t))
  wave: 0.5 + ripple
fields:
  phi:
    diffusivity: M
    initial: wave
    source: phi*(1 - phi^2) - wave*(1 - wave^2) + 8*pi^2*M*ripple
    exact: wave
