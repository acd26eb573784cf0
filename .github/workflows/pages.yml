name: Publish the app and the books

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: pipx install uv
      - uses: actions/cache@v4
        with:
          path: ~/.cache/derive
          key: app-${{ hashFiles('templates/web/app/runtime.toml') }}
      - name: Build the app and the books
        run: |
          uv run --frozen --no-dev derive app --out public
          for language in en es; do
            uv run --frozen --no-dev derive book --lang "$language" --format pdf,html --out "public/book-$language"
          done
      - uses: actions/upload-pages-artifact@v4
        with:
          path: public

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
