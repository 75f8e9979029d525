title: Allen-Cahn in a channel with four kinds of wall
domain: {size: [1, 1], nodes: [256, 256]}
time: {end: 1, steps: 1024}
velocity: [1e-3, 0]
fields:
  phi:
    diffusivity: 1e-4
    initial: 0
    source: {model: allen-cahn, rate: 1.1}
    boundary:
      x-: {value: sin(pi*y)}
      x+: outflow
      y-: no-flux
      y+: {robin: {transfer: 0.01, ambient: 0.5}}
