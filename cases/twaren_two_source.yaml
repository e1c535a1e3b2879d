# yaml-language-server: $schema=../schemas/case.schema.json
#
# The network and the outage table are those of
# Lin and Yeng, "Evaluation of network reliability for computer networks with multiple sources" (2012).
netrel: 1
title: TWAREN, Taipei and Hsinchu to New York
description: >
  Can Taiwan's research network carry a demand to New York? Its light paths, of 620 Mb/s each, share
  physical lines, so one cut takes down several of them.
# The published model lets each light path's segment of a physical line fail by itself. When a line fails
# as one, spare paths that share it protect less, so small demands fail more often. The largest demand needs
# nearly every path at once, so it depends on fewer separate failures and is met more often.

topology:
  unit: 155 Mb/s  # one channel; capacities and amounts count these
  defaults:
    link: {capacity: 4}
  nodes:
    TP: {label: Taipei, position: [121.56, 25.04]}
    HC: {label: Hsinchu, position: [120.97, 24.80]}
    LA: {label: Los Angeles, position: [-118.24, 34.05]}
    CHI: {label: Chicago, position: [-87.63, 41.88]}
    NY: {label: New York, position: [-74.01, 40.71]}
  # The physical lines. The labels follow the papers' text and their tables of segments, which leave
  # some of the sites on the way unnamed.
  risks:
    P1: {label: Taipei to site TP-1}
    P2: {label: line onward from site TP-1}
    P3: {label: line to site TP-3}
    P4: {label: site TP-1 to San Francisco}
    P5: {label: first leg of the other route to San Francisco}
    P6: {label: last leg of the other route to San Francisco}
    P7: {label: the other line to Los Angeles}
    P8: {label: submarine cable to Los Angeles}
    P9: {label: San Francisco to Los Angeles}
    P10: {label: San Francisco to Chicago}
    P11: {label: Los Angeles to New York}
    P12: {label: Chicago to New York}
    P13: {label: line out of Hsinchu}
  links:  # the light paths
    LP1: {ends: [TP, CHI], via: [P1, P4, P10]}
    LP2: {ends: [TP, LA], via: [P1, P2, P3, P8]}
    LP3: {ends: [TP, NY], via: [P1, P2, P7, P11]}
    LP4: {ends: [TP, CHI], via: [P1, P5, P6, P10]}
    LP5: {ends: [HC, CHI], via: [P13, P2, P5, P6, P10]}
    LP6: {ends: [HC, LA], via: [P13, P7]}
    LP7: {ends: [HC, NY], via: [P13, P3, P8, P11]}
    LP8: {ends: [HC, LA], via: [P13, P7]}
    LP10: {ends: [CHI, NY], via: [P12]}
    LP11: {ends: [CHI, LA], via: [P10, P9]}
    LP12: {ends: [LA, NY], via: [P11]}
    LP13: {ends: [CHI, NY], via: [P12]}

outages:
  file: twaren_outages.csv
  timezone: Asia/Taipei
  # The papers' rule, with their "week" of 4032 minutes. A real week has 10080.
  estimator: longest-outage
  period: 4032 min
  decimals: 2

demands:
  d20: {from: [TP, HC], to: NY, amount: 20, transit: false}

analyses:  # the curve of each gives the smaller demands too
  d20: {title: 3.1 Gb/s to New York, evaluator: capacity, demand: d20}
  d20_published: {title: 3.1 Gb/s in the published model, evaluator: capacity, demand: d20, shared_risks: independent, method: paths}

scenarios:
  backup_line:
    title: An invented backup line from Chicago to New York, which avoids P12
    topology:
      links:
        backup: {ends: [CHI, NY], availability: 0.95}
