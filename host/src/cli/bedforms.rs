//! `shoalwatch bedforms`

use super::Terminal;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Terminal) -> anyhow::Result<()> {
    anyhow::bail!("bedforms is not built yet")
}
