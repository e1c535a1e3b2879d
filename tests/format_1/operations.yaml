# Invented. Uses the keys for rules, sites, periods, maintenance and candidate links.
netrel: 1
topology:
  unit: 10 Mb/s
  groups:
    branches: {match: ["BR?"], transit: false, users: 10}
    centres: {match: "DC?", transit: false, via: [power]}
  defaults:
    link: {mtbf: 120 d, mttr: 6 h, capacity: 10}
  nodes: {DC1: {}, DC2: {}, mpls: {}, internet: {}, BR1: {users: 200}, BR2: {target: 99%}}
  risks:
    feed_a: {mtbf: 1 y, mttr: 2 h}
    feed_b: {mtbf: 1 y, mttr: 2 h, duplicated: true}
    power: {at_least: 1, of: [feed_a, feed_b]}
  links:
    DC1-mpls: {ends: [DC1, mpls], members: 3, min_members: 2}
    DC2-mpls: {ends: [DC2, mpls]}
    DC2-internet: {ends: [DC2, internet]}
    BR1-mpls: {ends: [BR1, mpls]}
    BR2-mpls: {ends: [BR2, mpls]}
    DC1-internet: {ends: [DC1, internet], candidate: true, cost: 5}
  candidates:
    lte: {from: branches, to: internet, mtbf: 30 d, mttr: 2 h, cost: 2}
outages:
  estimator: pooled
  covers: ["BR?-mpls"]
  window: {from: 2026-01-01, to: 2026-04-01}
  records:
    - {element: BR1-mpls, start: 2026-02-03 10:00, duration: 3 h}
maintenance:
  move_centre: {out: [DC1], duration: 4 h}
analyses:
  sla:
    evaluator: connectivity
    sites: branches
    any_of: [centres]
    target: 99.9%
    period: month
    max_breach_probability: 5%
    plan: {budget: 4}
  quorum: {evaluator: connectivity, terminals: [BR1], any_of: [centres], at_least: 2}
