# Format 1, frozen: the keys that say how an outage log is read. Never edit these files. Invented data.
netrel: 1
title: Keys of an outage log
topology:
  nodes: [A, B]
  links: {wan: {ends: [A, B]}, lte: {ends: [A, B]}}
outages:
  file: [log_keys_probes.csv, log_keys_radio.csv]
  window: {from: 2026-01-01, to: 2026-01-11}
  columns: {element: [Box, Leg], time: At, state: Colour, check: Probe, message: Said}
  states: {down: [red], up: [green], unobserved: [grey]}
  messages: {down: "path {interface} faded", up: ["path {interface} is * again"]}
  aliases: {"r1:west": wan, "mast:p1": lte}
  skip_unreadable: true
analyses:
  main: {evaluator: connectivity, terminals: all}
