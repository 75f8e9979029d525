domain: {size: [1, 0.5], nodes: [8, 4]}
time: {end: 1, steps: 40000}
parameters: {rate: exp(-1)}
velocity: [0.5, 0.25]
fields:
  phi:
    diffusivity: 0.01
    initial: {file: start.nc, variable: phi}
    source: rate*(1 + sin(7*t))*phi*(1 - phi)
    boundary: {y-: {value: 0.5}, y+: no-flux}
output: {snapshots: 4}
