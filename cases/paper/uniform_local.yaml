# The error of a single step on a uniform field is of third order in its length.
#   trapeze sweep uniform_local.yaml
title: Uniform Allen-Cahn, the error of one step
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
    duration: {from: 10, to: 0.01, count: 7, spacing: log}
