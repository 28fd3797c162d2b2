# Installs the wheel into a new environment outside the checkout, with no Rust on the path, and tests it there.
root=$PWD
whole_path=$PATH
data=$(realpath "${SHOALWATCH_DATA:-../shared/data}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
python3 -m venv venv
cp -r "$root/python/tests" .

# Debian's Rust, for the firmware, is in /usr/bin. So the path has only what these lines need.
mkdir tools
ln -s "$(command -v rm)" "$(command -v diff)" "$(command -v tail)" "$(command -v timeout)" tools
export PATH=$scratch/venv/bin:$scratch/tools

pip install --quiet "$root"/target/wheel/shoalwatch-*-abi3-*.whl
# Before the tests' own packages could stand in for a forgotten dependency.
python -c 'import shoalwatch; shoalwatch.grid(shoalwatch.grid("'"$data"'/south-falls/tracks.csv").data)._repr_html_()' 2>log || { tail log; exit 1; }
pip install --quiet pytest matplotlib rioxarray
timeout 600 pytest --quiet --disable-warnings tests

python "$root/python/scripts/stubs.py" | "$root/target/python/bin/ruff" format --config "$root/ruff.toml" --stdin-filename x.pyi |
  diff "$root/python/shoalwatch/_commands.pyi" - || { echo "the flags have changed: see python/scripts/stubs.py"; exit 1; }
python "$root/python/examples/largest_patch.py" "$data/carolina-beach" 2>log || { tail log; exit 1; }
test -s patch.png

# The manual's pictures can be redrawn, all of them, and its Python runs.
PATH=$scratch/venv/bin:$whole_path
python -B "$root/docs/pictures/draw.py" images >log 2>&1 || { tail log; exit 1; }
diff <(ls images) <(ls "$root/docs/images")
sed -n '/^```python/,/^```$/{/^```/!p}' "$root/docs/python.md" | python - >log 2>&1 || { tail log; exit 1; }
