cargo fmt --all --check
cargo clippy --workspace --all-targets --locked -- -D warnings
RUSTDOCFLAGS="-D warnings" cargo doc --workspace --lib --no-deps --locked
export RUFF_NO_CACHE=true
target/python/bin/ruff check tests/peers bench
target/python/bin/ruff format --check tests/peers bench
# xdem, geoutils and rasterio ship no types.
target/python/bin/mypy --strict --ignore-missing-imports --cache-dir target/mypy tests/peers bench
