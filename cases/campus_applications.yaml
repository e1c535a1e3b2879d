# yaml-language-server: $schema=../schemas/case.schema.json
netrel: 1
title: Campus applications
description: >
  Three groups of users and four services on a small campus. The case is modelled on the one in Huang, Hou,
  Chen, Xing and Kang, "A network reliability evaluation method based on applications and topological
  structure". It is not that network: the wiring and the availabilities are invented, so the results differ
  from the paper's. The numbers of users and the 60/40 and 80/20 splits are the paper's.

topology:
  defaults:
    link: {availability: 99.95%}
  nodes:
    lan1: {label: Dormitories}
    lan2: {label: Teaching zone}
    lan3: {label: Showcase area}
    switch1: {availability: 99.9%}
    switch2: {availability: 99.9%}
    router2: {availability: 99.7%}
    router3: {availability: 99.95%}
    switch4: {availability: 99.9%}
    switch5: {availability: 99.8%}
    server1: {availability: 99.95%}
    server2: {availability: 99.7%}
    server3: {availability: 99.5%}
  links:
    lan1-switch1: {ends: [lan1, switch1]}
    lan2-switch2: {ends: [lan2, switch2]}
    lan3-switch2: {ends: [lan3, switch2]}
    switch1-router2: {ends: [switch1, router2], availability: 99.9%}
    switch1-router3: {ends: [switch1, router3]}
    switch2-router2: {ends: [switch2, router2]}
    switch2-router3: {ends: [switch2, router3]}
    router2-switch4: {ends: [router2, switch4]}
    router3-switch4: {ends: [router3, switch4]}
    switch4-switch5: {ends: [switch4, switch5], availability: 99.9%}
    switch4-server1: {ends: [switch4, server1]}
    switch4-server3: {ends: [switch4, server3]}
    switch5-server2: {ends: [switch5, server2]}

services: {video: server1, archive: server3, library: server2, web: server2}

applications:
  # Typed hops, for routing that the topology does not imply. A node with no row completes the request.
  vod:
    users: 10
    request:
      from: lan1
      hops:
        lan1: {switch1: 1}
        switch1: {router2: 0.6, router3: 0.4}
        router2: {switch4: 1}
        router3: {switch4: 1}
        switch4: {server1: 0.8, server3: 0.2}
  # Derived hops, which follow a service when it moves.
  lectures:
    users: 15
    request: {from: lan2, to: {library: 0.7, video: 0.2, archive: 0.1}}
  browsing:
    users: 25
    request: {from: lan3, to: web}

analyses:
  campus:
    title: All three applications
    evaluator: application
    target: 97.5%
    vary:
      - {parameter: topology.nodes.switch4.availability, range: {from: 0.9, to: 1, steps: 6}}
      - {parameter: topology.nodes.switch5.availability, range: {from: 0.9, to: 1, steps: 6}}
      - {parameter: topology.links.*.availability, values: [0.99, 0.995, 0.999, 0.9999]}
      - {parameter: topology.nodes.*.availability, values: [0.99, 0.995, 0.999, 0.9999]}
      - {parameter: applications.vod.request.hops.switch4.server1, range: {from: 0, to: 1, steps: 6}}
      - {parameter: applications.vod.request.hops.switch1.router2, range: {from: 0, to: 1, steps: 6}}

scenarios:
  web_on_server1:
    title: Move the web service to server1
    services: {web: server1}
