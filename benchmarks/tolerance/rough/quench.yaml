# A wall is suddenly held at another value than the field's.
parameters: {L: 32, T: 256, M: 5e-3}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: M
    initial: 0
    boundary: {x-: {value: 1}, x+: no-flux}
    exact: erfc(x/sqrt(4*M*t))
