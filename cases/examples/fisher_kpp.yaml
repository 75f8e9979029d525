# A population invades empty ground as a front of fixed shape, at the speed 5·√(r·M/6).
# Shows an error measured against an exact travelling wave.
title: A Fisher-KPP front
parameters: {L: 400, r: 1, M: 1}
definitions:
  front: (1 + exp(sqrt(r/(6*M))*x - 5*r*t/6))^-2
domain:
  origin: [-20]
  size: [80]
  nodes: [L]
time:
  end: 20
  steps: L^2/50
fields:
  phi:
    diffusivity: M
    initial: front
    source: {model: logistic, rate: r, capacity: 1}
    boundary: {x: {value: front}}
    exact: front
output:
  snapshots: 5
