//! `shoalwatch merge`

use std::path::PathBuf;

use crate::{analysis, forecast};

use super::terminal::Terminal;

/// Join the shards of an analysis or a forecast into the result of a single run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shoalwatch merge shard-0 shard-1 shard-2 --out result")]
pub(super) struct Args {
    /// The folder of every shard
    #[arg(required = true, value_name = "SHARD_DIR")]
    shards: Vec<PathBuf>,
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub(super) fn run(Args { shards, out }: Args, terminal: &Terminal) -> anyhow::Result<()> {
    match shards.first().is_some_and(|shard| forecast::wrote(shard)) {
        true => super::forecast::finish(&forecast::merge(&shards, &out, terminal)?, terminal),
        false => super::analyse::finish(&analysis::merge(&shards, &out, terminal)?, terminal),
    }
}
