# Second order against an exact solution: one Fourier mode relaxes toward a target while it is
# carried and diffused. Nothing varies with y, so one axis gives the errors of the paper's square.
#   trapeze sweep linear.yaml
title: Convergence with a linear source
parameters:
  L: 32
  T: 16*L
  Fo: 1e-3
  Da: 1000
  Pe: 0
  k: 1      # periods across the domain
  P: 1      # amplitude of the initial field
  G: 1 - P  # amplitude of the target
  rate: Da*Fo
  # The mode's complex rate of decay is a + ib, and its steady amplitude is c + id.
  a: rate + Fo*(2*pi*k)^2
  b: Pe*Fo*2*pi*k
  c: rate*G*a/(a^2 + b^2)
  d: -rate*G*b/(a^2 + b^2)
domain:
  size: [1]
  nodes: [L]
time:
  end: 1
  steps: T
velocity: [Pe*Fo]
definitions:
  phase: 2*pi*k*x
fields:
  phi:
    diffusivity: Fo
    initial: P*cos(phase)
    source: {model: linear, rate: rate, target: G*cos(phase)}
    exact: >-
      c*cos(phase) - d*sin(phase)
      + exp(-a*t)*((P - c)*cos(phase - b*t) + d*sin(phase - b*t))
scheme:
  collision: srt
sweep:
  refine: {scaling: acoustic, levels: 7}
  vary:
    scheme.integration: [trapezoidal, naive]
    Pe: [0, 1000]
    k: [0, 1, 2]
    P: [1, 0]
