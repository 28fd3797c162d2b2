#!/bin/bash
# The Python package's kriging beside its peers, in an environment of its own.
source "$(dirname "$0")/common.sh"

python3 -m venv venv
venv/bin/pip install --quiet "${WHEEL:-$ROOT/python}" pykrige==1.7.3 gstools==1.7.0
venv/bin/python "$ROOT/bench/krige.py"
