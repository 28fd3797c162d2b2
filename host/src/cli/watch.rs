//! `shoalwatch watch`

use super::Terminal;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Terminal) -> anyhow::Result<()> {
    anyhow::bail!("watch is not built yet")
}
