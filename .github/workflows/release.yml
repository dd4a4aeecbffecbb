# Makes a release's files and keeps them with the run. It publishes nothing, and has not run on GitHub yet.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  dist:
    strategy:
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: extractions/setup-just@v3
      - run: just dist
      - uses: actions/upload-artifact@v4
        with:
          name: crisptex-${{ matrix.os }}
          path: target/dist
          if-no-files-found: error
