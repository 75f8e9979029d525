# An Allen-Cahn kink carried along, with the paper's magic number.
parameters: {L: 32, T: 256, M: 1e-3, r: 2}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
velocity: [0.2]
definitions:
  kink: tanh((x - 0.4 - 0.2*t)/sqrt(2*M/r))
fields:
  phi:
    diffusivity: M
    initial: kink
    source: {model: allen-cahn, rate: r}
    boundary: {x: {value: kink}}
    exact: kink
scheme: {magic: 1/12}
