#!/bin/bash
# Two grids of 5,000 by 5,000 cells of 1 m, beside xdem's co-registration, error model and volume. SIDE=1000 is quick.
source "$(dirname "$0")/common.sh"

peer=("$ROOT/target/python/bin/python" "$ROOT/bench/xdem_compare.py")
truth=$("${peer[@]}" make "${SIDE:-5000}" 1 before.tif after.tif)

echo "| | Seconds | Times faster | MiB | Net shoaling, of $truth m³ |"
echo "|---|---|---|---|---|"
measure "${peer[@]}" run before.tif after.tif
theirs=$WALL
echo "| xdem | $WALL | | $PEAK | $(sed 's/ / ± /' stdout) |"
for flags in "" "--cell 1"; do
  measure "$SHOALWATCH" compare before.tif after.tif $flags --out change
  net=$(awk -F, 'NR == 2 { printf "%.0f ± %.0f", $5, $6 }' change/volumes.csv)
  echo "| compare $flags | $WALL | $(ratio "$theirs" "$WALL") | $PEAK | $net |"
done
