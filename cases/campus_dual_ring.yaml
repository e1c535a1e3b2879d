# yaml-language-server: $schema=../schemas/case.schema.json
#
# The inputs are those of a K-terminal study of the campus ring of the Federal University of Technology,
# Minna. The stations' names, where the single-attached ones hang, and the scenarios are invented.
netrel: 1
title: A campus dual ring
description: >
  Nine dual-attached stations and eleven single-attached ones, on erratic mains power.
  The paper puts the probabilities that a fibre and a port fail within 20 years where their reliabilities
  belong, and takes 1 - 128/720 = 0.822 for a station, which would hold only if each power cut lasted an
  hour; so it reports 0.00076. Here a station is up 0.957 of the time (128 cuts in 720 h, 15 minutes each),
  and a fibre and a port survive 20 years without repair with probability 0.826 and 0.942.
  Adding a terminal never raises the figure, so no number of priority stations is the best one.

topology:
  defaults:
    node: {failures: 128, over: 720 h, mttr: 15 min}
    # Parts of 958 and 130 FIT, and 0.057 FIT for a fibre that breaks once in 100,000 times 20 years.
    link: {fit: 1088.057, mission: 20 y}
  nodes: [D1, D2, D3, D4, D5, D6, D7, D8, D9, S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11]
  links:
    span1: {ends: [D1, D2]}
    span2: {ends: [D2, D3]}
    span3: {ends: [D3, D4]}
    span4: {ends: [D4, D5]}
    span5: {ends: [D5, D6]}
    span6: {ends: [D6, D7]}
    span7: {ends: [D7, D8]}
    span8: {ends: [D8, D9]}
    span9: {ends: [D9, D1]}
    drop1: {ends: [D1, S1]}
    drop2: {ends: [D2, S2]}
    drop3: {ends: [D3, S3]}
    drop4: {ends: [D4, S4]}
    drop5: {ends: [D5, S5]}
    drop6: {ends: [D6, S6]}
    drop7: {ends: [D7, S7]}
    drop8: {ends: [D8, S8]}
    drop9: {ends: [D9, S9]}
    drop10: {ends: [D1, S10]}
    drop11: {ends: [D5, S11]}

analyses:
  three_buildings: &ring
    title: Three buildings
    evaluator: dual-ring
    ring: [D1, D2, D3, D4, D5, D6, D7, D8, D9]
    port: {mtbf: 2.92e6 h, mission: 20 y}
    terminals: [D1, D4, D7]
  whole_ring: {<<: *ring, title: All nine stations, terminals: [D1, D2, D3, D4, D5, D6, D7, D8, D9]}
  office_to_servers: {<<: *ring, title: An office and the server room, terminals: [S5, D1]}
  any_server:  # over any working route, without the ports
    title: An office reaches a server
    evaluator: connectivity
    terminals: [S5]
    any_of: [D1]

scenarios:
  batteries:
    title: Batteries that ride out all but one power cut in fifty
    topology:
      defaults:
        node: {failures: 2.56}
  servers_in_three_buildings:
    title: Servers in three buildings
    analyses:
      any_server: {any_of: [D1, D4, D7]}
  repaired_in_a_day:
    title: Fibres and ports are repaired within a day
    topology:
      defaults:
        link: {mttr: 24 h}
    analyses:
      three_buildings: {port: {mttr: 24 h}}
      whole_ring: {port: {mttr: 24 h}}
      office_to_servers: {port: {mttr: 24 h}}
