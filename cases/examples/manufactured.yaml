# A solution chosen first, and a source made to fit it, with the velocity, the diffusivity and a
# nonlinear reaction all varying. `trapeze sweep` shows second order.
title: A manufactured solution
parameters: {L: 32, k: 2*pi}
definitions:
  u: 0.3*sin(k*y)*cos(2*t) + 0.1*sin(k*x)
  v: 0.2*cos(k*x - t)
  divergence: 0.1*k*cos(k*x)
  M: 0.02*(1.5 + sin(k*x))
  M_x: 0.02*k*cos(k*x)
  wave: 0.5*sin(k*x - 3*t)*cos(k*y)
  wave_x: 0.5*k*cos(k*x - 3*t)*cos(k*y)
  wave_y: -0.5*k*sin(k*x - 3*t)*sin(k*y)
  solution: 1 + wave
  transport: (u - 3/k - M_x)*wave_x + v*wave_y + divergence*solution + 2*k^2*M*wave
domain:
  size: [1, 1]
  nodes: [L, L]
time:
  end: 0.5
  steps: L^2/16
velocity: [0.3*sin(k*y)*cos(2*t) + 0.1*sin(k*x), 0.2*cos(k*x - t)]
fields:
  phi:
    diffusivity: M
    initial: solution
    source: transport + (1 + t*cos(k*y))*(solution^3 - phi^3)
    exact: solution
sweep:
  refine: {scaling: diffusive, levels: 3}
