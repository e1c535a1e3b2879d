name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: make lint
      - run: make test
        env:
          NETREL_REQUIRE_BROWSER: "1"  # the runner has Chrome, so a skipped browser test is a fault

  floors:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"  # the oldest releases have no wheels for a later Python
          cache: pip
      - run: make floors

  reports:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: make reports
      - uses: actions/upload-artifact@v6
        with:
          name: reports
          path: reports/
          if-no-files-found: error
