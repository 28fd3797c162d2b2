#!/bin/bash
# The default analysis and forecast of XYZ surveys at 5 m, beside GMT merely binning the same files: processor time.
source "$(dirname "$0")/common.sh"

bin_all() {
  for file in shelf/surveys/*.xyz; do gmt blockmean "$file" "$1" -I5 -r >/dev/null; done
}
export -f bin_all

echo "| Area | Surveys | Soundings | \`gmt blockmean\` | \`analyse\` | Ratio | Memory | \`forecast\` | Ratio | Memory |"
echo "|---|---|---|---|---|---|---|---|---|---|"
for size in "100 6" "10 6" "1 50" "1 500"; do
  read -r area surveys <<<"$size"
  measure "$SHOALWATCH" simulate shelf --area "$area" --surveys "$surveys" --out shelf
  files=(shelf/surveys/*.xyz)
  measure bash -c "bin_all $(gmt info -I5 "${files[0]}")"
  peer=$CPU
  printf '| %s km² | %s | %s million | %s s |' "$area" "$surveys" "$(ratio $((area * surveys * 4)) 100)" "$peer"
  last=$(basename "${files[-1]}" | grep -oE '[0-9]{4}' | sed -n 1p)
  for job in analyse "forecast --date $((last + 2))-06-01"; do
    measure "$SHOALWATCH" $job shelf/surveys --out result
    printf ' %s s | %s | %s MiB |' "$CPU" "$(ratio "$CPU" "$peer")" "$PEAK"
  done
  echo
done
