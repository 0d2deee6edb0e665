name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  # What a fresh clone can do, on both architectures.
  tests:
    strategy:
      matrix:
        runner: [ubuntu-latest, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: cargo test --workspace

  # The shared cases and corpus are not in this repository. The variable SHARED_REPOSITORY names the
  # one that has them; without it this job fails, as a missing comparison should.
  full:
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
