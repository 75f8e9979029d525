# Decay in a box whose walls hold given values, on D2Q5.
parameters: {L: 32, T: 256}
domain: {size: [2, 1], nodes: [2*L, L]}
time: {end: 0.5, steps: T}
definitions:
  mode: 0.1*exp(-(1 + 0.025*pi^2)*t)*cos(pi*x/2)*cos(pi*y)
fields:
  phi:
    diffusivity: 0.02
    initial: mode
    source: {model: decay, rate: 1}
    boundary: {x: {value: mode}, y: {value: mode}}
    exact: mode
scheme: {lattice: D2Q5}
