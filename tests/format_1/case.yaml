# Format 1, frozen: every later release must open these files as they are. Never edit them. Invented data.
netrel: 1
title: Every key
description: Each key of format 1, at least once.
extends: base.yaml
outages:
  file: tickets.csv
  records:
    - {element: DA, start: 2026-01-02 10:00, end: 2026-01-02 11:00, cause: storm}
    - {element: DA, start: 2026-03-01 00:00, duration: 20 min}
  window: {from: 2026-01-01, to: 2026-04-01}
  estimator: downtime
  timezone: Europe/Zurich
  columns: {element: Was, start: Von, end: Bis}
  aliases: {"wan-*": CD}
  ignore: {Grund: [works]}
  unobserved: [{from: 2026-02-10, to: 2026-02-12}]
  day_first: true
  year: 2026
demands:
  bulk: {from: [A, B], to: {S: 2 Gb/s, C: 3 Gb/s}, amount: 5 Gb/s, transit: false}
  voice: {matrix: [[A, C, 100 Mb/s]], max_delay: 5 ms}
  data: {matrix: data.csv, unit: Mb/s, share: 50%}
services: {video: C}
applications:
  vod: {users: 10, request: {from: A, to: {video: 1}}}
  lookup:
    users: 5
    request: {from: A, hops: {A: {B: 30 kB, D: 10 kB}, B: {C: 1}, D: {C: 1}}, served: {B: 0.5}}
    response: {from: {C: 1}, hops: {C: {B: 1}, B: {A: 1}}}
analyses:
  reach:
    evaluator: connectivity
    title: Head office to a server
    terminals: [A]
    any_of: [C, S]
    target: 99.9%
    tolerance: 1e-6
    effort: 2
    plan: {target: 99.995%}
    vary:
      - {parameter: topology.links.BC.availability, values: [0.9, 0.99]}
      - {parameter: topology.nodes.*.availability, range: {from: 0.9, to: 0.999, steps: 3, scale: log}}
  matrix: {evaluator: connectivity, pairs: all, explain: false}
  drawn: {evaluator: connectivity, terminals: all, method: sample, seed: 7, effort: 0.001, explain: false}
  bulk: {evaluator: capacity, demand: bulk, method: paths, shared_risks: independent, plan: {budget: 5}}
  ring: {evaluator: dual-ring, ring: [A, B, C, D], terminals: [A, C, S], port: {mtbf: 300 y, mission: 20 y}}
  mpls:
    evaluator: survivability
    classes: [voice, data]
    levels: [80, 100]
    packet_size: 1000 B
    shedding: priority
    failures: paper
    target: {100: 0.9, 80: 0.99}
  apps: {evaluator: application, applications: [vod, lookup]}
scenarios:
  worst_week:
    outages: {estimator: longest-outage, period: 1 w, decimals: 3}
    analyses: {mpls: null, drawn: null}
