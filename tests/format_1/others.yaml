# Format 1, frozen: the keys that exclude those of case.yaml. Never edit it. Invented data.
netrel: 1
topology: {catalog: sndlib/polska, defaults: {link: {availability: 0.99, capacity: 9000}}}
outages:
  file: events.csv
  element: Gdansk
  columns: {time: Wann, state: Zustand}
  window: {from: 2026-01-01, to: 2026-02-01}
demands: {own: {matrix: topology}}
applications: {web: {weight: 1, request: {from: Gdansk, to: Krakow}}}
analyses: {web: {evaluator: application, explain: false}}
scenarios:
  durations:
    outages: {file: durations.csv, columns: {time: null, state: null, start: Von, duration: Wie lang}}
