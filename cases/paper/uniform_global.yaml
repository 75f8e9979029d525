# A uniform field turns the scheme into the trapezoidal rule for an ODE, so the error at a fixed
# time is of second order in the step.
#   trapeze sweep uniform_global.yaml
title: Uniform Allen-Cahn, the error at a fixed time
parameters:
  rate: 0.01
  phi0: 0.1
  duration: 100
  T: 1
domain:
  size: [1, 1]
  nodes: [4, 4]
time:
  end: duration
  steps: T
fields:
  phi:
    diffusivity: 1e-3  # has no effect on a uniform field
    initial: phi0
    source: {model: allen-cahn, rate: rate}
    exact: 1/sqrt(1 + (1/phi0^2 - 1)*exp(-2*rate*t))
sweep:
  vary:
    duration: [1, 10, 100]
    T: [1, 2, 4, 8, 16, 32, 64]
