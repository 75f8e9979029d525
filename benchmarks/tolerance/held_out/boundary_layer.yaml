# A steady boundary layer where a flow meets a wall.
parameters: {L: 32, T: 256}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
velocity: [1]
fields:
  phi:
    diffusivity: 0.1
    initial: expm1(10*x)/expm1(10)
    boundary: {x-: {value: 0}, x+: {value: 1}}
    exact: expm1(10*x)/expm1(10)
