name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  # What a fresh clone can do, on each system. None of it needs the shared material.
  tests:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: cargo test --workspace
      - run: cargo build --locked --package unishift-c

  # The lints, and the tests of the Python package and the C library, which need no shared material either.
  checks:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: lints
            run: rustup component add clippy rustfmt && scripts/lint
          - name: Python
            run: scripts/test-python
          - name: C
            run: |
              cargo build --locked --package unishift-cli --package unishift-c
              UNISHIFT=$PWD/target/debug/unishift pytest scripts/tests/test_c.py
    runs-on: ubuntu-latest
    # The C library is compared with this system's glibc, and a newer clippy would have other lints.
    container: rust:1.95.0-bookworm
    defaults:
      run:
        working-directory: unishift
    steps:
      - uses: actions/checkout@v4
        with:
          path: unishift
      - run: scripts/install-tools && echo "$PWD/target/venv/bin" >> "$GITHUB_PATH"
      - run: ${{ matrix.run }}

  oldest-rust:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Build with the rust-version of Cargo.toml
        run: |
          oldest=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
          rustup toolchain install "${oldest:?}" --profile minimal
          cargo "+$oldest" build --locked --workspace --features unishift-python/extension

  # The shared cases and corpus are not in this repository. The variable SHARED_REPOSITORY names the
  # one that has them; without it this job is skipped, as in a fork.
  full:
    if: vars.SHARED_REPOSITORY
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      # The compiler that benches/instructions.json was counted with.
      image: rust:1.95.0-bookworm
      # Tests mount a small file system, and others through FUSE.
      options: --cap-add SYS_ADMIN --device /dev/fuse --security-opt apparmor=unconfined
    steps:
      - uses: actions/checkout@v4
        with:
          path: unishift
          # Where the stored instruction counts do not hold, the last release is built and counted.
          fetch-depth: 0
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.SHARED_REPOSITORY }}
          path: shared
      - run: rustup component add clippy rustfmt
      - run: bash unishift/.ci/run
