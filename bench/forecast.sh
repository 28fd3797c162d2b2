#!/usr/bin/env bash
# Whether the time of a forecast is linear in area: six surveys at 5 m of moving sand waves, on 1 and 10 km².
# Then every hindcast of Carolina Beach, as it comes out.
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

"$SHOALWATCH" forecast "$DATA"/carolina-beach/*.csv --crs EPSG:2264 --units usft --date 2021-05-15 --out beach >/dev/null 2>&1
echo
echo "| Carolina Beach, from the year before | Error of auto | Of the last survey | No shallower than promised |"
echo "|---|---|---|---|"
awk -F, '$3 < 1.5 && $1 == "last" { last[$2] = $4 }
  $3 < 1.5 && $1 == "auto" { printf "| %s | %.3f m | %.3f m | %.1f %% |\n", substr($2, 1, 4), $4, last[$2], 100 * $5 }' beach/hindcast.csv
