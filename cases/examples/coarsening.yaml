# Noise separates into two phases, whose domains then grow as their boundaries straighten.
# Shows `noise`, and snapshots at chosen times.
title: Allen-Cahn coarsening from noise
parameters: {L: 256}
domain:
  size: [L, L]
  nodes: [L, L]
time:
  end: 40
  step: 0.1
fields:
  phi:
    diffusivity: 2
    initial: 0.2*(noise(1) - 0.5)
    source: {model: allen-cahn, rate: 1}
output:
  snapshots: [5, 10, 20]
