# Growth in a cube with cold ends, closed sides and a periodic depth.
parameters: {L: 32, T: 256, M: 0.03}
domain: {size: [1, 1, 1], nodes: [L, L, L]}
time: {end: 0.2, steps: T}
definitions:
  mode: 0.02*sin(pi*x)*cos(pi*y)*cos(2*pi*z)
fields:
  phi:
    diffusivity: M
    initial: mode
    source: phi
    boundary: {x: {value: 0}, y: no-flux}
    exact: exp((1 - 6*pi^2*M)*t)*mode
