# Invented. Reads its topology from an IS-IS database.
netrel: 1
topology:
  file: link_state.txt
  instance: isis
  defaults: {link: {availability: 99.9%}}
analyses:
  all: {evaluator: connectivity, terminals: all}
