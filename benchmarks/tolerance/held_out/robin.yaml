# A slab that cools through one face.
parameters: {L: 32, T: 256, M: 0.1, k: 1.2}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: M
    initial: cos(k*x)
    boundary:
      x-: no-flux
      x+: {robin: {transfer: M*k*tan(k), ambient: 0}}
    exact: exp(-M*k^2*t)*cos(k*x)
