name: Site

on: workflow_dispatch

permissions:
  contents: read

jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deployed.outputs.page_url }}
    permissions:
      contents: read
      pages: write
      id-token: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install --upgrade pip && pip install --group docs .
      - run: sphinx-build -W docs build/site
      - uses: actions/upload-pages-artifact@v4
        with:
          path: build/site
      - id: deployed
        uses: actions/deploy-pages@v5
