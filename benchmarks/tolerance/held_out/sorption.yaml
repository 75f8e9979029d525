# A solute exchanges with an immobile store; this is their slow mode.
parameters: {L: 32, T: 256, M: 0.02, k: 3, D: 4*pi^2*M, s: (D + 2*k - sqrt(D^2 + 4*k^2))/2}
domain: {size: [1], nodes: [L]}
time: {end: 2, steps: T}
fields:
  solute:
    diffusivity: M
    initial: 1 + cos(2*pi*x)
    source: k*(store - solute)
    exact: 1 + exp(-s*t)*cos(2*pi*x)
  store:
    immobile: true
    initial: 1 + k/(k - s)*cos(2*pi*x)
    source: k*(solute - store)
    exact: 1 + k/(k - s)*exp(-s*t)*cos(2*pi*x)
