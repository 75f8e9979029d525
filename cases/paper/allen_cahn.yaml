# The Allen-Cahn problem of Gruszczyński, Dzikowski and Łaniewski-Wołłk: a smooth periodic field
# separates toward -1 and 1 while a uniform flow carries it along x.
#   trapeze run allen_cahn.yaml
#   trapeze run allen_cahn.yaml --set L=4096 --set T=1024    # the paper's largest lattice
title: Allen-Cahn in a uniform flow
parameters:
  L: 256    # nodes along a side
  T: 64     # steps
  Fo: 1e-6  # Fourier number
  Pe: 1e3   # Péclet number
  Da: 1e6   # Damköhler number
domain:
  size: [1, 1]
  nodes: [L, L]
time:
  end: 1
  steps: T
velocity: [Pe*Fo, 0]
fields:
  phi:
    diffusivity: Fo
    initial: (exp(sin(2*pi*x)) - 2*exp(sin(4*pi*y))) / (2*e - 1/e)
    source: {model: allen-cahn, rate: Da*Fo}
scheme:
  magic: 1/12
output:
  snapshots: 4
