//! The flags that divide a run for a cluster.

use std::path::Path;

use super::terminal::Terminal;

#[derive(clap::Args)]
pub(super) struct PartArgs {
    /// Only read the surveys and make the first pass, and keep both in --out for `shoalwatch shard`
    #[arg(long, conflicts_with = "shard")]
    pub(super) prepare: bool,
    /// Work on part I of N only, counted from 0, after a first pass of its own; `merge` joins the parts
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub(super) shard: Option<(usize, usize)>,
}

pub(super) fn pair<T: std::str::FromStr>(
    text: &str,
    separator: char,
    example: &str,
) -> Result<(T, T), String> {
    let parsed = text
        .split_once(separator)
        .and_then(|(first, second)| Some((first.trim().parse().ok()?, second.trim().parse().ok()?)));
    parsed.ok_or_else(|| format!("write it as {example}"))
}

pub(super) fn shard(text: &str) -> Result<(usize, usize), String> {
    pair(text, '/', "0/8")
}

pub(super) fn prepared(areas: usize, out: &Path, terminal: &Terminal) -> anyhow::Result<()> {
    let (out, word) = (out.display(), if areas == 1 { "area" } else { "areas" });
    let next = format!(
        "Run each part with `shoalwatch shard {out} I/N --out DIR`, and join them with `shoalwatch merge`."
    );
    Ok(terminal.print(format!("The first pass over {areas} {word} is in {out}. {next}"))?)
}
