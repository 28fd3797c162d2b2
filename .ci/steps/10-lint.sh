cargo fmt --all --check
cargo clippy --workspace --all-targets --features shoalwatch-python/extension --locked -- -D warnings
RUSTDOCFLAGS="-D warnings" cargo doc --workspace --lib --no-deps --locked
export RUFF_NO_CACHE=true
target/python/bin/ruff check bench docs/pictures python qgis tests
target/python/bin/ruff format --check bench docs/pictures python qgis tests
target/python/bin/mypy
