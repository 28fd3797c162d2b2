//! Fuzzes the parser that `SHOALWATCH_PARSER` names. `run.sh` runs them all.

#![no_main]

mod vessel;

use std::sync::LazyLock;

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("SHOALWATCH_PARSER").expect("SHOALWATCH_PARSER names a parser"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "rows" => vessel::row(bytes),
    "frames" => vessel::frames(bytes),
    other => shoalwatch::exercise(other, bytes),
});
