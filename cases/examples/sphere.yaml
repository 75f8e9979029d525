# A drop of one phase shrinks under its own curvature: R² falls at 4M per unit time.
# Shows three axes. `exact` is the limit of a thin interface, so its error does not fall to zero.
title: A shrinking Allen-Cahn sphere
parameters: {L: 80, R: 0.36, width: 0.03, M: 0.01}
definitions:
  drop: tanh((sqrt(R^2 - 4*M*t) - sqrt(x^2 + y^2 + z^2))/width)
domain:
  origin: [-0.5, -0.5, -0.5]
  size: [1, 1, 1]
  nodes: [L, L, L]
time:
  end: 2
  steps: L^2/8
fields:
  phi:
    diffusivity: M
    initial: drop
    source: {model: allen-cahn, rate: 2*M/width^2}
    exact: drop
scheme:
  lattice: D3Q7
output:
  snapshots: 4
