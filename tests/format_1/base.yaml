# Format 1, frozen: every later release must open these files as they are. Never edit them. Invented data.
netrel: 1
topology:
  file: links.csv
  directed: false
  defaults:
    node: {mtbf: 5 y, mttr: 4 h}
    link: {availability: 99.9%, capacity: 10 Gb/s}
    risk: {unavailability: 1e-4}
  nodes:
    A: {label: Head office, position: [8.5, 47.4], via: [power], cost: 9}
    B: {fit: 5000, mttr: 2 h, position: [7.4, 46.9]}
    C: {failures: 2, over: 1 y, mttr: 30 min}
    D: {availability: 0.9999}
  risks:
    power: {label: Mains, availability: 0.9995, cost: 4}
    duct: {}
  links:
    AB: {via: [duct], km_per_cut_year: 450, mttr: 12 h, cost: 2}
    BC: {length: 80, label: Leased line, cost: 3}
    DS: {ends: [D, S], states: {0: 0.001, 1 Gb/s: 0.019, 10 Gb/s: 0.98}}
