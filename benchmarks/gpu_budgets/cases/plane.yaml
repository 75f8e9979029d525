title: Typed Allen-Cahn
domain: {size: [1, 1], nodes: [256, 256]}
time: {end: 1, steps: 1024}
velocity: [1e-3, 2e-3]
fields:
  phi:
    diffusivity: 1e-4
    initial: sin(2*pi*x)
    source: 1.1*phi*(1 - phi^2)
