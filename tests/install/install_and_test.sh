#!/usr/bin/env bash
# Install the wheel, and then the last commit, each in a new environment outside the checkout, and test it there.
# The downloads happen here, so that no test needs a network.
set -euo pipefail
bin=$1
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

"$bin/python" -m hatchling build --target wheel --directory "$scratch"
commit=git+$("$bin/python" -c 'import pathlib; print(pathlib.Path.cwd().as_uri())')
for source in "$scratch"/memeplex-*.whl "$commit"; do
    "$bin/python" -m venv --clear "$scratch/environment"
    "$scratch/environment/bin/pip" install --quiet "$source"
    MEMEPLEX_TEST_ENVIRONMENT=$scratch/environment "$bin/pytest" -m install tests/install
done
