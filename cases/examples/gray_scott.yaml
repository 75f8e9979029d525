# An autocatalyst, seeded in a square, grows into a labyrinth.
# Shows two fields whose reaction is solved implicitly, as one system.
title: A Gray-Scott labyrinth
parameters: {L: 256, side: 2.5, feed: 0.04, kill: 0.06}
definitions:
  seeded: max(abs(x), abs(y)) < 0.1
  growth: u*v^2
domain:
  origin: [-side/2, -side/2]
  size: [side, side]
  nodes: [L, L]
time:
  end: 6500
  step: 1
fields:
  u:
    diffusivity: 2e-5
    initial: 1 - seeded*(0.45 + 0.1*noise(1))
    source: feed*(1 - u) - growth
  v:
    diffusivity: 1e-5
    initial: seeded*(0.2 + 0.1*noise(2))
    source: growth - (feed + kill)*v
output:
  snapshots: 13
