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

  # The shared cases and corpus are not in this repository. The variable SHARED_REPOSITORY names the
  # one that has them; without it this job is skipped, as in a fork.
  full:
    if: vars.SHARED_REPOSITORY
    runs-on: ubuntu-latest
    timeout-minutes: 30
    container:
      # The compiler that benches/instructions.json was counted with.
      image: rust:1.95.0-bookworm
      # The full-disk test mounts a small file system.
      options: --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    steps:
      - uses: actions/checkout@v4
        with:
          path: unishift
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.SHARED_REPOSITORY }}
          path: shared
      - run: rustup component add clippy rustfmt
      - run: bash unishift/.ci/run
