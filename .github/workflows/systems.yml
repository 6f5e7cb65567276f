# This workflow has not been run: the project is not hosted where it could be.
name: Test and build on each system

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test-and-build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Test
        run: python scripts/start.py --test
        env:
          STATIONPLAN_NEEDS_QT: "1"
      - name: Bring the libraries that the Linux folder holds
        if: runner.os == 'Linux'
        run: >-
          sudo apt-get install -y libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0
          libxkbcommon-x11-0
      - name: Build the folder that needs no Python
        run: |
          python -m pip install '.[bundle]'
          python scripts/bundle.py
      - name: Go from a log to a report with it
        run: python scripts/try_install.py "dist/stationplan/stationplan$ENDING"
        env:
          ENDING: ${{ runner.os == 'Windows' && '.exe' || '' }}
      # An uploaded folder would lose its links and the right to run.
      - name: Pack it
        run: tar -czf "stationplan-$RUNNER_OS.tar.gz" -C dist stationplan
      - uses: actions/upload-artifact@v4
        with:
          name: stationplan-${{ matrix.system }}
          path: stationplan-*.tar.gz

  lowest-versions:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Bring Qt's system libraries
        run: python scripts/start.py --test --version
      - run: python scripts/floors.py
