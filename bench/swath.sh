#!/usr/bin/env bash
# A multibeam over South Falls: what ten hours find and raise, and what the firmware holds.
source "$(dirname "$0")/common.sh"

cd "$ROOT"
figures() {
  SHOALWATCH_LINES=$1 cargo test --workspace --test product -- --ignored --show-output "${@:2}" >"$SCRATCH/tests" 2>&1 ||
    { cat "$SCRATCH/tests" >&2; exit 1; }
  sed -n 's/^figure: \(.*\)/| \1 |/p' "$SCRATCH/tests"
}
bash -euo pipefail .ci/steps/30-firmware.sh >"$SCRATCH/build" 2>&1 || { cat "$SCRATCH/build" >&2; exit 1; }
echo "| Swath | Measured |"
echo "|---|---|"
figures 165 south_falls::cubes_and_shoals
figures 10 south_falls::the_firmware south_falls::at_115200 --test-threads 1
