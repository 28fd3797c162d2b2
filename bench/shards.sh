#!/bin/bash
# An archive of 96 files, in one run and as a first pass, four shards and a merge: processor time and bytes read.
source "$(dirname "$0")/common.sh"

measure "$SHOALWATCH" simulate shelf --area "${AREA:-40}" --out shelf
mkdir archive
for file in shelf/surveys/*.xyz; do
  read -r west east south north _ < <(gmt info -C "$file")
  awk -v name="archive/$(basename "$file" .xyz)" -v west="$west" -v east="$east" -v south="$south" -v north="$north" '
    /^[0-9]/ { print >(name "-sheet-" substr("abcd", 1 + int(4 * ($1 - west) / (east - west + 1)), 1) \
                                      substr("abcd", 1 + int(4 * ($2 - south) / (north - south + 1)), 1) ".xyz") }' "$file"
done

# row LABEL SCRIPT: the shell is credited with all that its children read, their temporary files included.
row() {
  measure bash -ec "$2"'; awk "/^rchar/ { print \$2 }" /proc/$$/io >read'
  : "${one:=$CPU}" "${bytes:=$(<read)}"
  echo "| $1 | $CPU | $(ratio "$CPU" "$one" 2) | $(($(<read) / 1000000)) | $(ratio "$(<read)" "$bytes" 2) |"
}
export SHOALWATCH

echo "| | Processor seconds | Ratio | MB read | Ratio |"
echo "|---|---|---|---|---|"
row "One run" '"$SHOALWATCH" analyse archive --crs EPSG:32631 --out single'
row "First pass, four shards and merge" '"$SHOALWATCH" analyse archive --crs EPSG:32631 --prepare --out first
  for part in 0 1 2 3; do "$SHOALWATCH" shard first $part/4 --out shards/$part; done
  "$SHOALWATCH" merge shards/* --out merged'
for file in single/*.{csv,tif,bin}; do cmp "$file" "merged/${file#single/}"; done
row "Of that, the first pass" '"$SHOALWATCH" analyse archive --crs EPSG:32631 --prepare --out first'
row "Of that, the merge" '"$SHOALWATCH" merge shards/* --out merged'
