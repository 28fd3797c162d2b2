//! `shoalwatch calibrate`

use super::Terminal;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Terminal) -> anyhow::Result<()> {
    anyhow::bail!("calibrate is not built yet")
}
