# A broken wave in an excitable medium curls up into a pair of spirals.
# Shows an immobile field: the recovery variable reacts, and does not diffuse.
title: FitzHugh-Nagumo spirals
parameters: {L: 256, side: 400, threshold: 0.1, slowness: 0.01}
domain:
  origin: [-side/2, -side/2]
  size: [side, side]
  nodes: [L, L]
time:
  end: 1200
  step: 0.4
fields:
  voltage:
    diffusivity: 1
    initial: exp(-(y/10)^4)*(1 - tanh((abs(x) - side/5)/5))/2
    source: voltage*(1 - voltage)*(voltage - threshold) - recovery
    boundary: {x: no-flux, y: no-flux}
  recovery:
    immobile: true
    initial: 0.15*exp(-((y + 25)/20)^4)
    source: slowness*(voltage/2 - recovery)
output:
  snapshots: 24
