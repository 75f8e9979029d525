format: 1
title: "Every key"
parameters: {k: 2*m, m: 0.5, L: 4}
definitions: {r: "hypot(x, y)", q: k*a*b*w, w: r + dx*dt}
units: {length: m, time: s}
domain: {size: [1, 1, 0.5], nodes: [L, L, L/2], origin: [0, -1, 0]}
time: {start: 1, end: 2, step: 0.1}
velocity: [sin(t)*y, {file: a.nc, variable: v}, 0]
fields:
  a: &a
    diffusivity: {file: a.nc, variable: v, record: last}
    initial: noise(1)
    source: -q
    units: mol
    boundary: {x-: {value: t}, x+: outflow, y: {robin: {transfer: 1, ambient: x}}, z: {flux: 1}}
  b:
    <<: *a
    source: {model: quadratic, rate: 1, b: x, c: t}
    exact: r
  s: {immobile: true, initial: 0, source: a/(1 + s)}
scheme: {lattice: D3Q7, magic: 1/6, equilibrium: first-order, integration: naive, precision: single}
output: {snapshots: [1.5, 1.2], source: yes, checkpoint_minutes: 1}
