name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  all:
    name: All tests, and Windows under wine
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages.
    container: node:20-bookworm
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends openjdk-17-jdk-headless maven
      - run: .ci/run

  systems:
    name: ${{ matrix.os }}, Node ${{ matrix.node }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        node: [22, 24]
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      # The last is the default, and the first is for the projects that need a newer one.
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: |
            21
            17
      - run: npm ci
      # These need no POSIX shell, and no system tool but Maven.
      - run: >-
          npx jest e2e/other-systems e2e/nx-releases e2e/nx-output e2e/newer-jdk packages/jvm/java.test
          --testNamePattern "^(?!Windows, under wine)"

  releases:
    name: Nx ${{ matrix.nx }} by ${{ matrix.manager }}
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        nx: ['22.0.0', '22', '23.0.0', '23', '24.0.0', '24']
        manager: [npm, pnpm, yarn, berry]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      - run: npm ci
      - run: npx jest e2e/nx-releases
        env:
          NX_BND_TEST_INSTALLS: ${{ matrix.nx }}:${{ matrix.manager }}
