title: Allen-Cahn on three axes
domain: {size: [1, 1, 1], nodes: [64, 64, 64]}
time: {end: 1, steps: 1024}
velocity: [1e-3, 2e-3, 3e-3]
fields:
  phi:
    diffusivity: 1e-3
    initial: sin(2*pi*x)
    source: {model: allen-cahn, rate: 1.1}
