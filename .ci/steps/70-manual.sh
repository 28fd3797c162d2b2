# Runs the shoalwatch commands that the manual shows, except in `text` blocks, which need a port or a cluster.
root=$PWD
data=$(realpath "${SHOALWATCH_DATA:-../shared/data}")
export PATH=$root/target/debug:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

{ # Files under the names that the examples use.
  shoalwatch simulate migrating --out simulated
  cp -r simulated/surveys surveys
  grids=(surveys/*.tif)
  cp "${grids[0]}" 2019.tif
  cp "${grids[1]}" 2021.tif
  cp "$data/south-falls/multibeam.tif" "$data/south-falls/tracks.csv" .
  cp tracks.csv soundings.csv
  head -n 50 "$data/south-falls/check-points.csv" >points.csv
  for name in archive 1975 1976; do cp tracks.csv $name.xyz; done
  shoalwatch grid multibeam.tif --cell 25 --out coarse.tif
  shoalwatch grid multibeam.tif --cell 5 --bounds 8200,2600,8400,2800 --out patch.bag
} >log 2>&1 || { tail log; exit 1; }

for page in "$root/README.md" "$root"/docs/{,guides/}*.md; do
  awk '/^```/ { open = !open; run = open && $0 != "```text"; next }
       run && (more || /^shoalwatch /) { print; more = /\\$/ }' "$page" >commands.sh
  echo "${page#"$root"/}: $(grep -c ^shoalwatch commands.sh) commands"
  bash -eux commands.sh >log 2>&1 </dev/null || { tail -n 20 log; exit 1; }
done
