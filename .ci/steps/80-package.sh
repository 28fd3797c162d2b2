# Installs as a user would, from git and from the packaged crates, and runs the demo outside the checkout. Builds the wheel.
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cargo package --workspace --exclude shoalwatch-tests --exclude shoalwatch-python --no-verify --locked --allow-dirty --quiet
cd "$scratch"

demo() { # Installs into the folder $1 from the source that follows.
  # Cargo would take our crates of an earlier build for these; only the dependencies may be reused.
  (cd "$root" && cargo clean --quiet --release --package shoalwatch-core --package shoalwatch)
  cargo install --quiet --locked --target-dir "$root/target" --root "$1" "${@:2}"
  "$1/bin/shoalwatch" demo --out "$1/demo" >/dev/null 2>&1
  test -s "$1/demo/result/report.html"
}
commit=$(git -C "$root" rev-parse HEAD)
demo from-git --git "file://$root" --rev "$commit" shoalwatch

rm -rf "$root/target/wheel"
CARGO_TARGET_DIR=$root/target "$root/target/python/bin/pip" wheel --quiet --no-deps --no-cache-dir \
  --wheel-dir "$root/target/wheel" "git+file://$root@$commit#subdirectory=python"

for crate in "$root"/target/package/shoalwatch-*.crate; do tar xzf "$crate"; done
# The packaged core stands in for the published one.
mkdir .cargo
printf '[patch.crates-io]\nshoalwatch-core.path = "%s"\n' "$(echo "$scratch"/shoalwatch-core-*)" >.cargo/config.toml
# With the workspace's profile the dependencies are already built. What is checked is the package, and not its speed.
{ sed -n '/^\[profile.release.package\]/,/^$/p' "$root/Cargo.toml"; echo 'shoalwatch.opt-level = 1'; } >>.cargo/config.toml
(cd shoalwatch-[0-9]* && cargo metadata --format-version 1 >/dev/null)
demo from-crates --path shoalwatch-[0-9]*
