# Runs .ci/run, and the README's commands for macOS, Windows and conda. To publish, set the
# repository's Pages source to "GitHub Actions", and start this workflow by hand with "publish"
# ticked. It has not yet been run on GitHub.
name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
    inputs:
      publish:
        description: Publish the book to GitHub Pages
        type: boolean
        default: false

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # Debian, whose chromium is an ordinary package
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run  # this image has no conda, so the job below has the runs that need it
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  conda:
    runs-on: ubuntu-latest
    defaults:
      run:
        shell: bash -el {0}  # a login shell, in which conda can activate
    steps:
      - uses: actions/checkout@v7
      - uses: conda-incubator/setup-miniconda@v4
        with:
          miniforge-version: latest
      - run: |
          conda env create -f environment.yml
          conda activate rampsim
          jupyter-book build . --all --warningiserror
          pytest --nbval --nbval-current-env book tests
          make test-newest test-lowest

  macos:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-latest, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"  # the newest on which the pins install on an Intel Mac
      - run: make book
      - run: make test

  windows:
    runs-on: windows-latest
    defaults:
      run:
        shell: cmd  # which goes on after a failure, unless told otherwise
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"  # `py -3` takes the runner's newest, which the pins may not fit
      - run: |
          python -m venv .venv || exit /b 1
          call .venv\Scripts\activate || exit /b 1
          pip install -r requirements.txt -e . || exit /b 1
          jupyter-book build . --all --warningiserror || exit /b 1
          pytest --nbval --nbval-current-env book tests

  publish:
    if: inputs.publish
    needs: check
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
