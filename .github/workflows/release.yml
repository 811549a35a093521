# Builds a binary for each platform when a version is tagged, and drafts a release with them.
name: release
on:
  push:
    tags: ["v*"]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest image that is kept up gives the oldest glibc to link with.
          - { os: ubuntu-24.04, name: linux-x86_64 }
          - { os: macos-latest, name: macos-arm64 }
          - { os: windows-latest, name: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Check that this platform bakes the pinned bytes
        run: cargo test --release --locked --test it -- the_bytes_are_those_of_this_version format_1_gives_the_heights
      - run: cargo install --locked --path . --root installed --target-dir target
      - name: Pack
        run: |
          mkdir terragen
          cp -r installed/bin/* README.md LICENSE-* docs examples terragen
          tar czf "terragen-${{ matrix.name }}.tar.gz" terragen
      - uses: actions/upload-artifact@v7
        with: { name: "${{ matrix.name }}", path: "terragen-*.tar.gz" }

  draft:
    needs: build
    runs-on: ubuntu-latest
    permissions: { contents: write }
    steps:
      - uses: actions/download-artifact@v8
        with: { merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" terragen-*.tar.gz
        env: { GH_TOKEN: "${{ github.token }}" }
