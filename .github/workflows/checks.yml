name: Checks and books

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Run the checks and build the books
        run: bash .ci/run
      # A book that fails on a glyph or a margin is uploaded too, so that the fault can be seen.
      - name: Upload the books
        if: ${{ !cancelled() && hashFiles('generated/books/**') != '' }}
        uses: actions/upload-artifact@v6
        with:
          name: books
          path: generated/books/
