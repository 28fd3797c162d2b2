#!/bin/bash
# The South Falls tracks in cells of 5 m, beside GMT's spline: time, and error at 3,000 true depths.
source "$(dirname "$0")/common.sh"

TRACKS=$DATA/south-falls/tracks.csv
TRUTH=$DATA/south-falls/check-points.csv
RUNS=${RUNS:-100}

# rmse GRID: of its first band, interpolated at the check points.
rmse() {
  gmt grdtrack "$TRUTH" -hi1 -G"$1" | awk '/^[0-9]/ { sum += ($3 - $4) ^ 2; count++ } END { printf "%.3f", sqrt(sum / count) }'
}

# spline SOUNDINGS TENSION
spline() {
  gmt blockmean "$1" -hi1 -R8000/9000/2500/3000 -I5 | gmt surface -R8000/9000/2500/3000 -I5 -T"$2" -Gspline.nc
}

# What a GMT user does for position error: move the soundings and grid again.
moved_splines() {
  for run in $(seq "$RUNS"); do
    awk -F, -v run="$run" 'BEGIN { srand(run); east = 8 * rand() - 4; north = 8 * rand() - 4 }
      { print $1 + east, $2 + north, $3 }' "$TRACKS" >moved.txt
    spline moved.txt 0
  done
}
export -f spline moved_splines
export TRACKS RUNS

# ours LABEL PEER_SECONDS OPTION...
ours() {
  local label=$1 peer=$2
  shift 2
  measure "$SHOALWATCH" grid "$TRACKS" --cell 5 --bounds 7997.5,2497.5,9002.5,3002.5 --out ours.tif "$@"
  gdal_translate -q -b 1 ours.tif depth.tif
  echo "| $label | $WALL | $(ratio "$WALL" "$peer") | $(rmse depth.tif) |"
}

echo "| Gridding the South Falls tracks | Seconds | Times GMT's | RMSE (m) |"
echo "|---|---|---|---|"
for tension in 0.35 0; do
  measure bash -c 'spline "$TRACKS" "$0"' $tension
  echo "| GMT surface, tension $tension | $WALL | | $(rmse spline.nc) |"
done
ONCE=$WALL
ours "shoalwatch, kriging" "$ONCE"
ours "shoalwatch, loess-kriging" "$ONCE" --method loess-kriging

measure bash -ec moved_splines
MANY=$WALL
echo "| GMT surface, $RUNS Monte Carlo runs | $MANY | | |"
ours "shoalwatch, kriging, $RUNS runs" "$MANY" --position-uncertainty 5 --runs "$RUNS"
ours "shoalwatch, loess-kriging, $RUNS runs" "$MANY" --method loess-kriging --position-uncertainty 5 --runs "$RUNS"
