#!/bin/bash
# Seven real surveys of tracks, analysed at 10 m, beside GMT merely gridding each: processor time.
source "$(dirname "$0")/common.sh"

SURVEYS=$DATA/carolina-beach
# GMT is given plain x, y and z in metres, which is not timed.
for file in "$SURVEYS"/*.csv; do
  awk -F, 'NR == 1 { for (at = 1; at <= NF; at++) column[toupper(substr($at, 1, 2))] = at; next }
    { foot = 1200 / 3937; printf "%.2f %.2f %.3f\n", $column["X"] * foot, $column["Y"] * foot, $column["Z_"] * foot }' \
    "$file" >"$(basename "$file" .csv).xyz"
done
measure bash -ec 'for file in *.xyz; do gmt blockmedian "$file" $0 -I10 | gmt surface $0 -I10 -T0.25 -Gbed.nc; done' "$(gmt info -I10 ./*.xyz)"
peer=$CPU
measure "$SHOALWATCH" analyse "$SURVEYS" --crs EPSG:2264 --units usft --cell 10 --out result

echo "| \`gmt blockmedian\` and \`surface\` | \`analyse\` | Ratio | Memory |"
echo "|---|---|---|---|"
echo "| $peer s | $CPU s | $(ratio "$CPU" "$peer" 2) | $PEAK MiB |"
