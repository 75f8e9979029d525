domain: {size: [1], nodes: [4]}
time: {end: 1, steps: 16}
parameters: {rate: 1}
fields:
  phi:
    diffusivity: 0.02
    initial: {file: start.nc, variable: phi}
    source: rate*exp(-1)*phi*(1 - phi)
sweep:
  vary: {rate: [1, 2]}
  refine: {scaling: diffusive, levels: 2}
