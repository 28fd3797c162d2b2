# Sourced by every benchmark: a scratch folder, the command under test, and a stopwatch.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
SHOALWATCH=${SHOALWATCH:-$ROOT/target/release/shoalwatch}
DATA=${SHOALWATCH_DATA:-$ROOT/../shared/data}
SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
cd "$SCRATCH"

# measure COMMAND...: runs it quietly and sets WALL (seconds) and PEAK (MiB) for the whole process.
measure() {
  local start=$EPOCHREALTIME
  /usr/bin/time -f %M -o "$SCRATCH/peak" "$@" >"$SCRATCH/stdout" 2>"$SCRATCH/stderr" || { cat "$SCRATCH/stderr" >&2; return 1; }
  WALL=$(awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $start }")
  PEAK=$(($(<"$SCRATCH/peak") / 1024))
}

# ratio A B
ratio() { awk "BEGIN { printf \"%.1f\", $1 / $2 }"; }
