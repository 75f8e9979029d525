# allen_cahn.yaml against its own finest run, with twice the nodes and four times the steps at each
# level, up to 4096 and 1024. Along this path even the naive integration looks second order.
# The finest runs take 3 GB; --set sweep.refine.levels=3 stops at 1024 nodes a side.
#   trapeze sweep self_convergence_diffusive.yaml
title: Allen-Cahn under diffusive refinement
parameters:
  L: 256    # nodes along a side
  T: 4      # steps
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
sweep:
  refine: {scaling: diffusive, levels: 5}
  vary:
    scheme.integration: [trapezoidal, naive]
  reference: finest
