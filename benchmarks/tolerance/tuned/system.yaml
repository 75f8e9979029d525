# A rotating wave of a nonlinear lambda-omega system.
parameters: {L: 32, T: 256, M: 0.01, R: sqrt(1 - 4*pi^2*M)}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
definitions:
  growth: 1 - u^2 - v^2
fields:
  u:
    diffusivity: M
    initial: R*cos(2*pi*x)
    source: growth*u - 3*v
    exact: R*cos(2*pi*x + 3*t)
  v:
    diffusivity: M
    initial: R*sin(2*pi*x)
    source: growth*v + 3*u
    exact: R*sin(2*pi*x + 3*t)
