#!/bin/bash
# What each method calls changed, on the real South Falls bed under the errors of real surveys.
source "$(dirname "$0")/common.sh"

python3 -m venv venv
venv/bin/pip install --quiet py4dgeo==1.2.0 rasterio
venv/bin/python "$ROOT/bench/alternatives.py" "$SHOALWATCH" "$DATA/south-falls/multibeam.tif" | grep '^|'
