# A slab of solute, whose edges fall between the nodes.
parameters: {L: 32, T: 256, M: 1e-3}
domain: {size: [1], nodes: [L]}
time: {end: 1, steps: T}
fields:
  phi:
    diffusivity: M
    initial: 0.01*(0.3137 < x < 0.6)
    exact: 0.005*(erf((x - 0.3137)/sqrt(4*M*t)) - erf((x - 0.6)/sqrt(4*M*t)))
