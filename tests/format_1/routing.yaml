# Invented. Uses the keys for routing, and for plans of metrics and new links.
netrel: 1
topology:
  reference_bandwidth: 100G
  defaults:
    link: {mtbf: 180 d, mttr: 8 h, capacity: 10G}
  nodes:
    A: {position: [0, 50]}
    B: {position: [4, 52], mtbf: 5 y, mttr: 4 h}
    C: {position: [4, 48]}
    D: {position: [8, 50]}
  links:
    AB: {ends: [A, B], metric: [10, 20], delay: 3 ms}
    BD: {ends: [B, D]}
    AC: {ends: [A, C], capacity: 4G, metric: 10}
    CD: {ends: [C, D]}
demands:
  voice: {matrix: [[A, D, 1 Gb/s]], max_latency: 20 ms}
  data: {matrix: [[A, D, 5 Gb/s], [B, C, 1 Gb/s]]}
analyses:
  igp: {evaluator: routing, classes: [voice, data], max_utilization: 90%, endpoints: count, plan: {metrics: 1}}
  growth:
    evaluator: routing
    classes: [data]
    plan:
      budget: 1000
      new_links: {cost_per_km: 1, fixed_cost: 10, between: [A, B, C, D], nearest: 3, max_length: 700 km}
  ideal: {evaluator: survivability, classes: [data], endpoints: ignore, levels: [100]}
