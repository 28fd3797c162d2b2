# The tests that need real data or a peer. Earlier steps build what they run.
cargo test --workspace --tests -- --ignored
