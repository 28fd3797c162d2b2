# Runs each shoalwatch command in the manual's `sh` blocks, in a folder that starts with the demo's surveys.
root=$PWD
export PATH=$root/target/debug:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for page in "$root/README.md" "$root"/docs/*.md; do
  awk '/^```/ { inside = ($0 == "```sh"); next } inside && (more || /^shoalwatch /) { print; more = /\\$/ }' "$page" >commands.sh
  echo "${page#"$root"/}: $(grep -c ^shoalwatch commands.sh) commands"
  bash -eu commands.sh >log 2>&1 || { tail -n 20 log; exit 1; }
done
