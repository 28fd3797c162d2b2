# Sourced by every benchmark: a scratch folder, the command under test, and a stopwatch.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
SHOALWATCH=${SHOALWATCH:-$ROOT/target/release/shoalwatch}
DATA=${SHOALWATCH_DATA:-$ROOT/../shared/data}
SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
cd "$SCRATCH"

# measure COMMAND...: runs it quietly and sets WALL and CPU (seconds) and PEAK (MiB) for the whole process.
measure() {
  local start=$EPOCHREALTIME
  /usr/bin/time -f '%M %U %S' -o "$SCRATCH/peak" "$@" >"$SCRATCH/stdout" 2>"$SCRATCH/stderr" || { cat "$SCRATCH/stderr" >&2; return 1; }
  WALL=$(awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $start }")
  read -r PEAK CPU < <(awk '{ printf "%d %.2f\n", $1 / 1024, $2 + $3 }' "$SCRATCH/peak")
}

# ratio A B [DECIMALS]
ratio() { awk "BEGIN { printf \"%.${3:-1}f\", ($1) / ($2) }"; }
