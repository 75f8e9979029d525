title: Gray-Scott
domain: {size: [2.5, 2.5], nodes: [256, 256]}
time: {end: 1000, steps: 2000}
fields:
  u: {diffusivity: 2e-5, initial: 1, source: -u*v^2 + 0.04*(1 - u)}
  v: {diffusivity: 1e-5, initial: 0.25, source: u*v^2 - 0.1*v}
