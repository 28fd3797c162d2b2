#!/usr/bin/env bash
# The spectral method on growing grids, beside one Butterworth filter by GMT's grdfft. Ours also reads the scales
# from the spectrum, splits twice, traces and measures every bedform, and writes the report.
# SIDES="1250 2500" makes it shorter.
source "$(dirname "$0")/common.sh"

echo "| Grid | bedforms (s) | µs a cell | Peak (MiB) | grdfft (s) | grdfft peak (MiB) | Time over grdfft's | Lengths found (m) |"
echo "|---|---|---|---|---|---|---|---|"
for side in ${SIDES:-1250 2500 5000}; do
  # Winding sand waves of 200 m under megaripples of 12 m, with a round hole.
  gmt grdmath -R0/"$side"/0/"$side" -I1 -r \
    X 0.8 MUL Y 0.6 MUL ADD Y 170 DIV SIN 25 MUL ADD 31.831 DIV SIN 1.5 MUL \
    X Y 23 DIV SIN 3 MUL ADD 1.9099 DIV SIN 0.15 MUL ADD 30 SUB = full.nc --IO_NC4_DEFLATION_LEVEL=0
  gmt grdmath full.nc 600 600 CDIST 200 GT 0 NAN MUL = holed.nc --IO_NC4_DEFLATION_LEVEL=0
  gdal_translate -q holed.nc bed.tif
  measure gmt grdfft full.nc -F-/35/4 -Gsmooth.nc
  peer_wall=$WALL peer_peak=$PEAK
  measure "$SHOALWATCH" bedforms bed.tif --crs local --positive up --out result
  lengths=$(awk -F, 'NR > 1 { printf "%s%.0f", (NR > 2 ? ", " : ""), $2 }' result/scales.csv)
  per_cell=$(awk "BEGIN { printf \"%.2f\", 1e6 * $WALL / $side / $side }")
  echo "| $side × $side | $WALL | $per_cell | $PEAK | $peer_wall | $peer_peak | $(ratio "$WALL" "$peer_wall") | $lengths |"
  ((PEAK < 2048)) || { echo "bedforms took more than 2 GiB" >&2; exit 1; }
done
