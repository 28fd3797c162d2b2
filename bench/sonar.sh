#!/bin/bash
# Reading .kmall beside pykmall, in processor time: the same file in, the same count and mean depth out.
# Then a watch of the same by UDP, in real time for LIVE seconds.
source "$(dirname "$0")/common.sh"

LIVE=${LIVE:-200}
PYTHON=${PYTHON:-$ROOT/target/pykmall/bin/python}
if ! "$PYTHON" -c 'import KMALL' 2>/dev/null; then
  python3 -m venv "$ROOT/target/pykmall"
  "$PYTHON" -m pip install --quiet pykmall==1.1.1
fi

kmall() { "$PYTHON" "$ROOT/bench/kmall.py" "$@"; }
sample=$DATA/sonar/em2042-ostend-a.kmall

# Our time is of the whole process, which also hashes, projects and tiles.
kmall write line.kmall --sample "$sample"
kmall read line.kmall >peer
read -r PEER count mean <peer

TIMEFORMAT='%3U %3S'
{ time "$SHOALWATCH" info line.kmall --json --threads 1 >ours.json 2>/dev/null; } 2>seconds
OURS=$(awk '{ print $1 + $2 }' seconds)
found=$("$PYTHON" -c 'import json; it = json.load(open("ours.json")); print(it["soundings"], "%.4f" % it["depth_mean_m"])')
[ "$found" = "$count $mean" ] || { echo "pykmall finds $count soundings of $mean m, but shoalwatch $found" >&2; exit 1; }

echo "| Reading $count soundings from $(($(stat -c %s line.kmall) / 1000000)) MB of .kmall | Processor seconds | Times faster |"
echo "|---|---|---|"
echo "| pykmall | $PEER | |"
echo "| shoalwatch info | $OURS | $(ratio "$PEER" "$OURS") |"
awk "BEGIN { exit $PEER < 20 * $OURS }" || { echo "that is less than 20 times as fast" >&2; exit 1; }

kmall write line.kmall --sample "$sample" --seconds "$LIVE"
"$SHOALWATCH" grid line.kmall --water-level 0 --cell 2 --out bed.tif >/dev/null 2>&1
port=$("$PYTHON" -c 'import socket; it = socket.socket(type=socket.SOCK_DGRAM); it.bind(("127.0.0.1", 0)); print(it.getsockname()[1])')
"$SHOALWATCH" watch bed.tif@2025-01-01 --input "udp://127.0.0.1:$port" --water-level 0 --out live >alarms 2>said &
watch=$!
until [ -e live/input.log ]; do kill -0 "$watch"; sleep 0.2; done
ticks() { awk '{ print $14 + $15 }' "/proc/$watch/stat"; }
kmall send line.kmall --port "$port" &
echo
echo "| Live, 15,000 beams a second with --out | Share of a core | MiB |"
echo "|---|---|---|"
for fifth in 1 2 3 4 5; do
  before=$(ticks)
  sleep $((LIVE / 5))
  share=$(ratio "100 * ($(ticks) - $before)" "($(getconf CLK_TCK) * $((LIVE / 5)))")
  echo "| Until $((fifth * LIVE / 5)) s | $share % | $(awk '/VmRSS/ { printf "%.1f", $2 / 1024 }' "/proc/$watch/status") |"
done
wait $!
kill -TERM "$watch"
wait "$watch"
echo
grep -E '^(input|soundings):' said
