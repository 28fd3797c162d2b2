#!/bin/bash
# Ordinary kriging with variance beside gstat: whole processes, the same files in, the same numbers out.
# SIDE=158 gives a tenth of the size.
source "$(dirname "$0")/common.sh"

SIDE=${SIDE:-500} # nodes along an edge, 10 m apart
NODES=$((SIDE * SIDE))
SOUNDINGS=$((NODES * 4 / 5))
EDGE=$((SIDE * 10))

awk -v count=$SOUNDINGS -v edge=$EDGE 'BEGIN {
  srand(1); print "x,y,depth"
  for (i = 0; i < count; i++) {
    x = rand() * edge; y = rand() * edge
    printf "%.4f,%.4f,%.3f\n", x, y, 25 + 2 * sin(x / 50 + y / 90) + 0.7 * (rand() - 0.5)
  }
}' >soundings.csv

cat >peer.R <<EOF
library(gstat)
soundings <- read.csv("soundings.csv", colClasses = "numeric")
nodes <- expand.grid(x = seq(5, $EDGE, 10), y = seq($EDGE - 5, 0, -10))
kriged <- krige(depth ~ 1, ~ x + y, soundings, nodes, vgm(2, "Gau", 80, 0.05), nmax = 32, debug.level = 0)
writeBin(c(kriged\$var1.pred, qnorm(0.975) * sqrt(kriged\$var1.var)), "gstat.bin", size = 4)
EOF
measure Rscript peer.R
PEER=$WALL

floats() { od -An -v -f -w4 "$1"; }

echo "| Kriging $SOUNDINGS soundings to $NODES nodes | Seconds | MiB | Times faster than gstat | Largest difference (mm) |"
echo "|---|---|---|---|---|"
echo "| gstat | $PEER | $PEAK | | |"
for threads in 1 2; do
  measure "$SHOALWATCH" grid soundings.csv --uncertainty 0 --covariance gaussian,sill=2,range=80,nugget=0.05 \
    --kriging ordinary --neighbours 32 --cell 10 --bounds 0,0,$EDGE,$EDGE --threads $threads --out ours.tif
  gdal_translate -q -of ENVI -co INTERLEAVE=BSQ ours.tif ours.bin
  difference=$(paste <(floats ours.bin) <(floats gstat.bin) | awk '
    { d = $1 - $2; if (d < 0) d = -d; if (d > most) most = d; if (NF != 2 || /nan/) missing = 1 }
    END { printf "%.3f", 1000 * most; exit missing || most > 0.001 }') ||
    { echo "the results differ from gstat's, by $difference mm or by a missing node" >&2; exit 1; }
  echo "| shoalwatch, --threads $threads | $WALL | $PEAK | $(ratio "$PEER" "$WALL") | $difference |"
done
