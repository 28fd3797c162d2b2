//! Fuzzes the parser that `SHOALWATCH_PARSER` names. `run.sh` runs them all.

#![no_main]

use std::sync::LazyLock;

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("SHOALWATCH_PARSER").expect("SHOALWATCH_PARSER names a parser"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| shoalwatch::exercise(&PARSER, bytes));
