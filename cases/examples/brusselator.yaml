# Past b = 4 the uniform state gives way to a Turing pattern of wavelength 2π.
# Shows fields with different diffusivities. Try --set b=3.9.
title: Turing patterns in the Brusselator
parameters: {L: 96, side: 12*pi, a: 3, b: 4.5}
domain:
  size: [side, side]
  nodes: [L, L]
time:
  end: 100
  step: 0.02
fields:
  u:
    diffusivity: 1
    initial: a + 0.1*(noise(1) - 0.5)
    source: a - (b + 1)*u + u^2*v
  v:
    diffusivity: 9
    initial: b/a
    source: b*u - u^2*v
output:
  snapshots: 10
