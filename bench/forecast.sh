#!/usr/bin/env bash
# Whether the time of a forecast is linear in area: six surveys at 5 m of moving sand waves, on 1 and 10 km².
# Then every hindcast of the real series.
source "$(dirname "$0")/common.sh"

echo "| Area | Time | Time per km² | … over that of 1 km² | Peak memory |"
echo "|---|---|---|---|---|"
for area in 1 10; do
  "$SHOALWATCH" simulate shelf --area "$area" --out "shelf-$area" >/dev/null 2>&1
  # One thread, since 1 km² is a single area and could not use a second.
  measure "$SHOALWATCH" forecast "shelf-$area/surveys" --date 2026-06-01 --limit 24 --threads 1 --out "forecast-$area"
  each=$(awk "BEGIN { printf \"%.2f\", $WALL / $area }")
  first=${first:-$each}
  echo "| $area km² | $WALL s | $each s | $(ratio "$each" "$first") | $PEAK MiB |"
done

echo
SHOALWATCH=$SHOALWATCH "$ROOT/target/python/bin/python" "$ROOT/bench/hindcasts.py"
