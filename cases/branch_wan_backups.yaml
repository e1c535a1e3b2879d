# yaml-language-server: $schema=../schemas/case.schema.json
#
# The offers and their prices are invented, like the rest of the branch WAN.
netrel: 1
extends: branch_wan.yaml
title: Branch WAN, and which backups to buy
description: >-
  Every office is offered a mobile backup, beside the second circuits that the branch WAN prices. No backup
  is of any use until the data centre has a gateway to the mobile network, which they all share.

topology:
  nodes:
    mobile: {label: Mobile network, availability: 99.9%, mttr: 2 h, position: [-1.20, 51.90]}
  candidates:
    lte: {from: offices, to: mobile, availability: 99%, mttr: 2 h, cost: 600}  # hq-lte, bristol-lte, …
  links:
    hq-lte: {cost: 2400}  # 300 users need a bonded router
    dc-gateway: {ends: [dc, mobile], mtbf: 1 y, mttr: 6 h, candidate: true, cost: 5000}

analyses:
  all_sites: null
  head_office: null
  each_site:
    plan: {}  # the least cost at which every site meets its own target
  for_8000:
    title: The most that 8,000 a year buys
    evaluator: connectivity
    sites: offices
    any_of: [dc]
    plan: {budget: 8000}

scenarios: null
