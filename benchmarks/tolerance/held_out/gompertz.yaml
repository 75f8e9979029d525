# Gompertz growth, forced to follow a pulsing profile.
parameters: {L: 32, T: 256, M: 5e-3}
domain: {size: [1], nodes: [L]}
time: {end: 2, steps: T}
definitions:
  swing: 0.3*sin(2*pi*x)
  wave: 0.6 + swing*cos(5*t)
fields:
  phi:
    diffusivity: M
    initial: wave
    source: 2*(wave*log(wave) - phi*log(phi)) + swing*(4*pi^2*M*cos(5*t) - 5*sin(5*t))
    exact: wave
