//! `shoalwatch shard`

use std::path::PathBuf;

use crate::{analysis, forecast};

use super::parts;
use super::terminal::Terminal;

/// Work on one part of a run whose first pass was made with --prepare
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch analyse surveys/ --prepare --out prepared
  shoalwatch shard prepared 0/2 --out shard-0
  shoalwatch shard prepared 1/2 --out shard-1
  shoalwatch merge shard-0 shard-1 --out result")]
pub(super) struct Args {
    /// The folder that `analyse --prepare` or `forecast --prepare` wrote
    prepared: PathBuf,
    /// Part I of N, counted from 0
    #[arg(value_name = "I/N", value_parser = parts::shard)]
    shard: (usize, usize),
    /// The shard's folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub(super) fn run(Args { prepared, shard, out }: Args, terminal: &Terminal) -> anyhow::Result<()> {
    match forecast::wrote(&prepared) {
        true => super::forecast::finish(&forecast::shard(&prepared, shard, &out, terminal)?, terminal),
        false => super::analyse::finish(&analysis::shard(&prepared, shard, &out, terminal)?, terminal),
    }
}
