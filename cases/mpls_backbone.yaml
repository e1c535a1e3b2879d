# yaml-language-server: $schema=../schemas/case.schema.json
netrel: 1
title: MPLS backbone with three classes of service
description: >-
  Our own example: the links, the figures and the traffic are invented. It follows the model of Mossavari
  and Zaychenko, "The analysis and optimization of survivability of MPLS networks", whose network is
  unpublished. Twelve sites carry voice, video and data, each with a limit on its mean queueing delay.

topology:
  defaults:
    link: {capacity: 155 Mb/s, km_per_cut_year: 450, mttr: 12 h}
    node: {mtbf: 10 y, mttr: 4 h}
  nodes:
    Hamburg: {position: [9.99, 53.55]}
    Bremen: {position: [8.80, 53.08]}
    Berlin: {position: [13.40, 52.52]}
    Hannover: {position: [9.73, 52.37]}
    Dortmund: {position: [7.47, 51.51]}
    Cologne: {position: [6.96, 50.94]}
    Leipzig: {position: [12.37, 51.34]}
    Frankfurt: {position: [8.68, 50.11]}
    Nuremberg: {position: [11.08, 49.45]}
    Karlsruhe: {position: [8.40, 49.01]}
    Stuttgart: {position: [9.18, 48.78]}
    Munich: {position: [11.58, 48.14]}
  risks:
    main_bridge: {label: A duct under a bridge south of Frankfurt, mtbf: 20 y, mttr: 24 h}
  links:
    HAM-BRE: {ends: [Hamburg, Bremen]}
    HAM-BER: {ends: [Hamburg, Berlin]}
    HAM-HAN: {ends: [Hamburg, Hannover]}
    BRE-DOR: {ends: [Bremen, Dortmund]}
    BER-HAN: {ends: [Berlin, Hannover]}
    BER-LEI: {ends: [Berlin, Leipzig]}
    HAN-DOR: {ends: [Hannover, Dortmund]}
    HAN-FRA: {ends: [Hannover, Frankfurt], capacity: 622 Mb/s}
    DOR-COL: {ends: [Dortmund, Cologne]}
    COL-FRA: {ends: [Cologne, Frankfurt]}
    COL-KAR: {ends: [Cologne, Karlsruhe]}
    LEI-FRA: {ends: [Leipzig, Frankfurt]}
    LEI-NUR: {ends: [Leipzig, Nuremberg]}
    FRA-NUR: {ends: [Frankfurt, Nuremberg], via: [main_bridge]}
    FRA-KAR: {ends: [Frankfurt, Karlsruhe], via: [main_bridge]}
    KAR-STU: {ends: [Karlsruhe, Stuttgart]}
    NUR-STU: {ends: [Nuremberg, Stuttgart]}
    NUR-MUN: {ends: [Nuremberg, Munich]}
    STU-MUN: {ends: [Stuttgart, Munich]}

# One matrix of busy-hour traffic, shared among the classes.
demands:
  voice: {matrix: mpls_backbone.csv, unit: Mb/s, share: 15%, max_delay: 0.05 ms}
  video: {matrix: mpls_backbone.csv, unit: Mb/s, share: 30%, max_delay: 0.5 ms}
  data: {matrix: mpls_backbone.csv, unit: Mb/s, share: 55%, max_delay: 10 ms}

analyses:
  survivability:
    title: Voice, video and data
    evaluator: survivability
    classes: [voice, video, data]
    packet_size: 1500 B
    tolerance: 10%  # at every level; the lowest ones fail so rarely that a finer one takes long
    target: {100: 99.8%, 80: 99.95%, 50: 99.9999%}
    vary: {parameter: demands.voice.max_delay, values: [0.013 ms, 0.016 ms, 0.05 ms]}
