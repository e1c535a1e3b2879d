# yaml-language-server: $schema=../schemas/case.schema.json
#
# The fabric and all its failure data are invented.
netrel: 1
title: Leaf-spine fabric with a database quorum
description: An invented fabric of two spines and three racks, with dual-homed servers and two power feeds.

topology:
  groups:
    servers: {match: ["db?", "app?"], transit: false, mtbf: 4 y, mttr: 8 h}
    databases: {match: ["db?"]}
    applications: {match: ["app?"]}
    switches: {match: ["spine?", "leaf??"], mtbf: 20 y, mttr: 4 h}
    # Each uplink is a bundle of two; the failure data and the capacity are each member's.
    uplinks: {match: ["leaf*-spine?"], members: 2, capacity: 40 Gb/s, mtbf: 10 y, mttr: 6 h}
    server_links: {match: ["db?-*", "app?-*"], capacity: 100 Gb/s, mtbf: 15 y, mttr: 6 h}
  risks:
    feed_a: {mtbf: 2 y, mttr: 3 h}
    feed_b: {mtbf: 2 y, mttr: 3 h}
    either_feed: {at_least: 1, of: [feed_a, feed_b]}  # for equipment with two power supplies
  nodes:  # a leaf has one power supply
    spine1: {via: [either_feed], position: [2.5, 4]}
    spine2: {via: [either_feed], position: [6.5, 4]}
    leaf1a: {via: [feed_a], position: [0.25, 2]}
    leaf1b: {via: [feed_b], position: [1.75, 2]}
    leaf2a: {via: [feed_a], position: [3.75, 2]}
    leaf2b: {via: [feed_b], position: [5.25, 2]}
    leaf3a: {via: [feed_a], position: [7.25, 2]}
    leaf3b: {via: [feed_b], position: [8.75, 2]}
    db1: {via: [either_feed], position: [0.25, 0]}
    app1: {via: [either_feed], position: [1.75, 0]}
    db2: {via: [either_feed], position: [3.75, 0]}
    app2: {via: [either_feed], position: [5.25, 0]}
    db3: {via: [either_feed], position: [7.25, 0]}
    app3: {via: [either_feed], position: [8.75, 0]}
  links:
    leaf1a-spine1: {ends: [leaf1a, spine1]}
    leaf1a-spine2: {ends: [leaf1a, spine2]}
    leaf1b-spine1: {ends: [leaf1b, spine1]}
    leaf1b-spine2: {ends: [leaf1b, spine2]}
    leaf2a-spine1: {ends: [leaf2a, spine1]}
    leaf2a-spine2: {ends: [leaf2a, spine2]}
    leaf2b-spine1: {ends: [leaf2b, spine1]}
    leaf2b-spine2: {ends: [leaf2b, spine2]}
    leaf3a-spine1: {ends: [leaf3a, spine1]}
    leaf3a-spine2: {ends: [leaf3a, spine2]}
    leaf3b-spine1: {ends: [leaf3b, spine1]}
    leaf3b-spine2: {ends: [leaf3b, spine2]}
    db1-a: {ends: [db1, leaf1a]}
    db1-b: {ends: [db1, leaf1b]}
    app1-a: {ends: [app1, leaf1a]}
    app1-b: {ends: [app1, leaf1b]}
    db2-a: {ends: [db2, leaf2a]}
    db2-b: {ends: [db2, leaf2b]}
    app2-a: {ends: [app2, leaf2a]}
    app2-b: {ends: [app2, leaf2b]}
    db3-a: {ends: [db3, leaf3a]}
    db3-b: {ends: [db3, leaf3b]}
    app3-a: {ends: [app3, leaf3a]}
    app3-b: {ends: [app3, leaf3b]}

demands:
  replication: {from: db1, to: db2, amount: 160 Gb/s}

analyses:
  quorum:
    title: Each application server reaches two of the three databases
    evaluator: connectivity
    sites: applications
    any_of: [databases]
    at_least: 2
    target: 99.95%
  replication:
    title: A database can be copied to another rack at full speed
    evaluator: capacity
    demand: replication
    target: 99.8%

scenarios:
  one_feed:
    title: Both power supplies of the spines on feed A
    topology:
      nodes:
        spine1: {via: [feed_a]}
        spine2: {via: [feed_a]}
