#!/bin/bash
# Every hindcast of the real series.
source "$(dirname "$0")/common.sh"

SHOALWATCH=$SHOALWATCH "$ROOT/target/python/bin/python" "$ROOT/bench/hindcasts.py"
