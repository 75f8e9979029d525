# A tumour grows by Gompertz's law while its cells spread. Its profile stays a Gaussian.
# Shows `definitions`, and walls whose values vary in space and time.
title: Gompertz growth of a tumour
parameters:
  L: 128
  rate: 0.5
  M: 0.002
  seed: 0.05      # the density at the centre, at first
  sharpness: 12   # 1/radius², at first
  P: rate + 4*M*sharpness
definitions:
  spread: (P*exp(rate*t) - 4*M*sharpness)/rate
  log_peak: exp(-rate*t)*(log(seed) - 4*M*sharpness/P*log(spread))
  solution: exp(log_peak - sharpness/spread*(x^2 + y^2))
domain:
  origin: [-1, -1]
  size: [2, 2]
  nodes: [L, L]
time:
  end: 2
  steps: L^2/128
fields:
  cells:
    diffusivity: M
    initial: solution
    source: {model: gompertz, rate: rate, capacity: 1}
    boundary: {x: {value: solution}, y: {value: solution}}
    exact: solution
output:
  snapshots: 4
