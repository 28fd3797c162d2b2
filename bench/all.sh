#!/bin/bash
# Builds the release and runs every benchmark. Needs the peers that .ci/run installs, and an idle machine.
set -euo pipefail
cd "$(dirname "$0")"
cargo build --release --locked
for benchmark in *.sh; do
  case $benchmark in all.sh | common.sh) continue ;; esac
  printf '\n## %s\n\n' "${benchmark%.sh}"
  bash "$benchmark"
done
