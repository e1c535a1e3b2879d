# yaml-language-server: $schema=../schemas/case.schema.json
#
# The company, its carriers, its prices and its tickets are all invented.
netrel: 1
title: Branch WAN, 2025
description: An invented company with six sites, two carriers and a year of invented tickets.

topology:
  groups:  # no site passes traffic from one carrier to the other
    offices: {match: [hq, bristol, swansea, cambridge, norwich], transit: false, users: 40}
    data_centres: {match: [dc], transit: false}
  defaults:
    node: {mtbf: 15 y, mttr: 4 h}  # a site's router, from its data sheet
  nodes:
    dc: {label: Data centre, position: [-0.60, 51.51]}
    hq: {label: Head office, users: 300, target: 99.99%, position: [-1.90, 52.48]}
    bristol: {label: Bristol, position: [-2.59, 51.45]}
    swansea: {label: Swansea, position: [-3.94, 51.62]}
    cambridge: {label: Cambridge, position: [0.12, 52.21]}
    norwich: {label: Norwich, position: [1.30, 52.63]}
    carrier-a: {label: Carrier A, position: [-2.22, 51.95]}
    carrier-b: {label: Carrier B, position: [-0.70, 52.42]}
  links:  # their figures come from the tickets; `cost` is a second circuit's price for a year
    dc-a: {ends: [dc, carrier-a], cost: 14000}
    dc-b: {ends: [dc, carrier-b], cost: 12000}
    hq-a: {ends: [hq, carrier-a], cost: 9000}
    hq-b: {ends: [hq, carrier-b], cost: 9000}
    bristol-a: {ends: [bristol, carrier-a], cost: 4200}
    bristol-b: {ends: [bristol, carrier-b], cost: 4800}
    cambridge-a: {ends: [cambridge, carrier-a], cost: 4800}
    cambridge-b: {ends: [cambridge, carrier-b], cost: 4200}
    swansea-a: {ends: [swansea, carrier-a], cost: 5400}
    norwich-b: {ends: [norwich, carrier-b], cost: 3900}

outages:
  file: branch_wan_tickets.csv
  timezone: Europe/London
  window: {from: 2025-01-01, to: 2026-01-01}
  ignore: {cause: [Planned maintenance]}

analyses:
  all_sites:
    title: Every site reaches the data centre
    evaluator: connectivity
    terminals: [offices]
    any_of: [dc]
    target: 99.95%
    plan: {target: 99.95%}
  each_site:
    title: Each site reaches the data centre
    evaluator: connectivity
    sites: offices
    any_of: [dc]
    target: 99.9%
  head_office:
    title: Head office reaches the data centre
    evaluator: connectivity
    terminals: [dc, hq]
    target: 99.99%

scenarios:
  shared_duct:
    title: The duct at head office, declared
    description: >
      The tickets show both carriers' circuits into head office cut at the same times, so they share a duct.
      Here those cuts count against the duct and not the circuits, and a second entrance is on offer.
    topology:
      risks:
        duct: {failures: 3, over: 1 y, mttr: 130 min, cost: 7000}
      links:
        hq-a: {via: [duct]}
        hq-b: {via: [duct]}
    outages:
      ignore: {cause: [Planned maintenance, Roadworks]}
