name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-15-intel, macos-latest]
        python: ["3.11", "3.15"]
        extras: ["test,plot,dask"]
        include:
          - { os: ubuntu-latest, python: "3.14t", extras: test }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: pip install --prefer-binary ".[${{ matrix.extras }}]"
      # Not every platform has wheels of these, and their tests are skipped without them.
      - run: for each in numba pyarrow duckdb polars python-flint; do pip install --only-binary ":all:" "$each" || true; done
        shell: bash
      - run: pytest -n auto -m "not slow"

  # .ci/windows and .ci/neon emulate what the job above has real machines for.
  checks:
    strategy:
      fail-fast: false
      matrix:
        script: [run, sanitize, compilers, wheel]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v3
      - run: .ci/${{ matrix.script }}
        env:
          SLOW_TESTS: slow
