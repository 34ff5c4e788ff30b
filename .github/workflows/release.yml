# For a tag such as v1.2.3: tests on all three systems, then a draft release with the packages and their checksums.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag is the version, and that the changelog has it
        run: |
          grep -x "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
          grep -x "## ${GITHUB_REF_NAME#v}" CHANGELOG.md
      - run: scripts/test.sh

  package:
    strategy:
      matrix:
        include:
          # A program runs on the C library that it was built with, and on later ones. This image has glibc 2.35.
          - { name: linux, system: ubuntu-latest, container: "ubuntu:22.04" }
          - { name: deb, system: ubuntu-latest, container: "ubuntu:22.04" }
          - { name: windows, system: ubuntu-latest, container: "debian:12" }
          - { name: macos, system: macos-latest, container: "" }
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - run: scripts/package-${{ matrix.name }}.sh
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: target/earmark[-_]*
          if-no-files-found: error

  release:
    needs: [test, package]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: packages
          merge-multiple: true
      - name: Attach the packages and their checksums to a draft
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          (cd packages && sha256sum earmark* >SHA256SUMS)
          awk -v heading="## ${GITHUB_REF_NAME#v}" '/^## / { is_wanted = $0 == heading; next } is_wanted' CHANGELOG.md >notes.md
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "Earmark ${GITHUB_REF_NAME#v}" --notes-file notes.md packages/*
