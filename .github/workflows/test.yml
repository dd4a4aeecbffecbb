# Each check is a `just` recipe, so it can be run anywhere. This file has not run on GitHub yet.
name: Test
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  just:
    name: ${{ matrix.recipe }} on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, recipe: test }
          - { os: windows-latest, recipe: test }
          - { os: macos-latest, recipe: test }
          - { os: ubuntu-latest, recipe: oldest-rust }
          - { os: ubuntu-latest, recipe: lint }
          - { os: ubuntu-latest, recipe: deny }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: extractions/setup-just@v3
      - run: just ${{ matrix.recipe }}
