#!/bin/bash
# The default analysis of XYZ surveys at 5 m, beside GMT merely binning the same files.
source "$(dirname "$0")/common.sh"

bin_all() {
  for file in shelf/surveys/*.xyz; do gmt blockmean "$file" "$1" -I5 -r >/dev/null; done
}
export -f bin_all

echo "| Area | Surveys | Soundings | \`gmt blockmean\` | \`analyse\` | Ratio | Peak memory |"
echo "|---|---|---|---|---|---|---|"
for size in "100 6" "10 6" "10 60"; do
  read -r area surveys <<<"$size"
  measure "$SHOALWATCH" simulate shelf --area "$area" --surveys "$surveys" --out shelf
  first=$(ls shelf/surveys/*.xyz | sed -n 1p)
  measure bash -c "bin_all $(gmt info -I5 "$first")"
  peer=$WALL
  measure "$SHOALWATCH" analyse shelf/surveys --out result
  echo "| $area km² | $surveys | $(ratio $((area * surveys * 4)) 100) million | $peer s | $WALL s | $(ratio "$WALL" "$peer") | $PEAK MiB |"
done
