#!/bin/sh
# Build .venv with Python 3.12, which DOLFINx's wheel needs. uv finds that Python, or fetches it.
set -eu

if ! command -v uv >/dev/null; then
    tools="$PWD/.venv-uv"
    trap 'rm -rf "$tools"' EXIT
    # Outside the checkout, where .python-version cannot send pyenv to a version that it lacks.
    (cd / && python3 -c 'import ensurepip' 2>/dev/null) || sh scripts/system_packages.sh venv
    (cd / && python3 -m venv "$tools" && "$tools/bin/pip" install --quiet --disable-pip-version-check uv)
    PATH="$PATH:$tools/bin"
fi
[ -x .venv/bin/python ] || uv venv --quiet --seed --python 3.12 .venv
echo "Installing the Python packages into .venv; the first time takes a minute or two."
uv pip install --quiet --compile-bytecode --python .venv/bin/python --constraint constraints.txt --editable '.[dev]'
