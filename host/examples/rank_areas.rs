//! Simulates surveys of a filling pit, analyses them, and prints what was found.
//!
//! Run it with `cargo run --release --example rank_areas`.

use shoalwatch::{Input, Silent, analysis, simulate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::temp_dir().join("shoalwatch-example");
    simulate::run("pit".parse()?, &simulate::Options::default(), &folder.join("pit"), &Silent)?;

    let mut options = analysis::Options::default();
    options.predict = Some("2025-01-01".parse()?);
    let summary =
        analysis::run(&Input::new([folder.join("pit/surveys")]), &options, &folder.join("result"), &Silent)?;
    println!("{summary}");
    Ok(())
}
