parameters: {L: 8, k: 1}
domain: {size: 1, nodes: L}
time: {end: 1, steps: 4}
fields:
  phi: {diffusivity: 0.01, initial: cos(2*pi*x), source: -k*phi, boundary: {x: no-flux}}
sweep:
  refine: {scaling: acoustic, levels: 3}
  vary:
    L: {from: 4, to: 64, count: 5, spacing: log, round: true}
    scheme.integration: [trapezoidal, naive]
  reference: {dbe: {mode: [1], initial: 1, target: 0}}
  cost: L^2
#set fields.phi.boundary.x+={value: 1}
#set time.step=0.3
#set k=2
