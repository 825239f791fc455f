name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  publish:
    needs: ci
    runs-on: ubuntu-latest
    timeout-minutes: 20
    permissions:
      contents: read
      id-token: write # signs the provenance
    steps:
      - uses: actions/checkout@v6
      # setup-node wires up NODE_AUTH_TOKEN only when it is told the registry.
      - id: registry
        run: echo "url=$(npm config get registry)" >> "$GITHUB_OUTPUT"
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          registry-url: ${{ steps.registry.outputs.url }}
          package-manager-cache: false
      - run: npm run setup
      - run: npm run build
      - run: npm run release
        env:
          NODE_AUTH_TOKEN: ${{ secrets.NPM_TOKEN }}
