# yaml-language-server: $schema=../schemas/case.schema.json
netrel: 1
title: IS-IS backbone under failure
description: >-
  Our own example: the routers, the failure data and the traffic are invented. The topology, with its
  metrics, bandwidths, delays and one shared risk, is read from "show isis database verbose". Traffic
  follows the metrics, so a failure can overload a link while others have room to spare.

topology:
  file: isis_backbone.txt
  defaults:
    link: {mtbf: 1 y, mttr: 8 h}
    node: {mtbf: 10 y, mttr: 4 h}
    risk: {mtbf: 10 y, mttr: 24 h}
  nodes:
    ams: {position: [4.90, 52.37]}
    lon: {position: [-0.13, 51.51]}
    fra: {position: [8.68, 50.11]}
    par: {position: [2.35, 48.86]}
    bru: {position: [4.35, 50.85]}
    dub: {position: [-6.26, 53.35]}
    ham: {position: [9.99, 53.55]}
    ber: {position: [13.40, 52.52]}
    vie: {position: [16.37, 48.21]}
    zrh: {position: [8.54, 47.38]}
    mil: {position: [9.19, 45.46]}
    mad: {position: [-3.70, 40.42]}

# One matrix of busy-hour traffic, shared between the classes.
demands:
  voice: {matrix: isis_backbone_traffic.csv, unit: Gb/s, share: 5%, max_latency: 35 ms}
  data: {matrix: isis_backbone_traffic.csv, unit: Gb/s, share: 95%}

analyses:
  igp:
    title: Every flow served, as IS-IS routes it
    evaluator: routing
    classes: [voice, data]
    max_utilization: 90%
    target: 99.95%

scenarios:
  upgrade:
    title: 400 Gb/s from Frankfurt to Zurich
    topology: {links: {fra--zrh: {capacity: 400 Gb/s}}}
