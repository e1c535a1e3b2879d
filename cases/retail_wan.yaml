# yaml-language-server: $schema=../schemas/case.schema.json
#
# The branches, the carriers, the prices and the tickets are all invented.
netrel: 1
title: Branch SLAs, 2025
description: Twelve invented branches on two carriers, read from a list of circuits and a year of tickets.

topology:
  file: retail_wan_circuits.csv
  groups:
    branches: {match: ["BR??"]}

outages:
  file: retail_wan_tickets.csv
  timezone: Europe/London
  window: {from: 2025-01-01, to: 2026-01-01}
  estimator: pooled  # start from each circuit's SLA, and let the tickets update it
  covers: ["NF-*", "SC-*"]  # a circuit with no ticket had no outage

analyses:
  sla:
    title: Each branch reaches a data centre
    evaluator: connectivity
    sites: branches
    any_of: [DC1, DC2]
    target: 99.9%
    period: month
