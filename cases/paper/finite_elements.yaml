# Allen-Cahn at rest, as the paper compares it with finite elements. The diffusivity is 1/6 in
# lattice units. benchmarks/fenics.py solves the same problem with FEniCS.
#   trapeze run finite_elements.yaml
title: Allen-Cahn at rest, to compare with finite elements
parameters:
  L: 256
  T: 2855
  Fo: 2855/(6*256^2)
  Da: 500
domain:
  size: [1, 1]
  nodes: [L, L]
time:
  end: 1
  steps: T
fields:
  phi:
    diffusivity: Fo
    initial: (exp(sin(2*pi*x)) - 2*exp(sin(4*pi*y))) / (2*e - 1/e)
    source: {model: allen-cahn, rate: Da*Fo}
scheme:
  magic: 1/12
output:
  snapshots: [0.2, 0.4]
