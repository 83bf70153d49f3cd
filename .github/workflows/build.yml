# Tests reslot on Linux, macOS and Windows, and builds its packages as artifacts. It publishes nothing.
name: build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Everything that must pass before a change lands, with PostgreSQL and a browser.
  check:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo test --locked

  packages:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Zig links against an old C library, which lets the wheel run on older systems.
          - { os: ubuntu-22.04, platform: linux-x64, maturin: --zig --compatibility manylinux_2_28 }
          - { os: ubuntu-22.04-arm, platform: linux-arm64, maturin: --zig --compatibility manylinux_2_28 }
          - { os: macos-14, platform: darwin-arm64, maturin: "" }
          - { os: windows-2022, platform: win32-x64, maturin: "" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95

      - name: Build the command line
        run: |
          cargo install --locked --path . --root built
          built/bin/reslot --version

      - name: Build the wheel, and try it
        working-directory: bindings/python
        run: |
          pip install "maturin[zig]"
          maturin build --locked --release --out ../../built ${{ matrix.maturin }}
          pip install ../../built/reslot-*.whl
          python -c 'import reslot; reslot.in_memory(resources=1).book("alice", window=(9, 12))'

      - name: Build the npm package, and try it
        working-directory: bindings/node
        run: |
          npm ci
          npm pack --pack-destination ../../built
          node -e 'require("./dist").inMemory({ resources: 1 }).then((db) => db.book("alice", { window: [9, 12] }))'

      - uses: actions/upload-artifact@v4
        with:
          name: reslot-${{ matrix.platform }}
          path: |
            built/bin/*
            built/*.whl
            built/*.tgz
          if-no-files-found: error

  sources:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo package --locked --package reslot
      - run: pipx run maturin sdist --manifest-path bindings/python/Cargo.toml --out target/package
      - uses: actions/upload-artifact@v4
        with:
          name: reslot-sources
          path: |
            target/package/*.crate
            target/package/*.tar.gz
          if-no-files-found: error
