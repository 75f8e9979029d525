# A Fisher-KPP front between walls that hold its values.
parameters: {L: 32, T: 256, M: 2e-3, r: 5}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
definitions:
  front: (1 + exp(sqrt(r/(6*M))*(x - 0.3) - 5*r*t/6))^-2
fields:
  phi:
    diffusivity: M
    initial: front
    source: {model: logistic, rate: r, capacity: 1}
    boundary: {x: {value: front}}
    exact: front
