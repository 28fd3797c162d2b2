#!/bin/bash
# Reading .kmall beside pykmall, in processor time: the same file in, the same count and mean depth out.
# PINGS=200 gives a tenth of the size.
source "$(dirname "$0")/common.sh"

PINGS=${PINGS:-2000}
PYTHON=${PYTHON:-$ROOT/target/pykmall/bin/python}
if ! "$PYTHON" -c 'import KMALL' 2>/dev/null; then
  python3 -m venv "$ROOT/target/pykmall"
  "$PYTHON" -m pip install --quiet pykmall==1.1.1
fi

# The sample lasts five seconds, so its pings are repeated along a line, each 0.1 s and 0.4 m after the last.
"$PYTHON" - "$DATA/sonar/em2042-ostend-a.kmall" "$PINGS" <<'EOF'
import itertools, struct, sys

sample, at, pings = open(sys.argv[1], "rb").read(), 0, []
while at < len(sample):
    length, kind = struct.unpack_from("<I4s", sample, at)
    pings += [bytearray(sample[at : at + length])] if kind == b"#MRZ" else []
    at += length
with open("line.kmall", "wb") as line:
    for number, ping in zip(range(int(sys.argv[2])), itertools.cycle(pings)):
        struct.pack_into("<II", ping, 12, 1_764_234_896 + number // 10, number % 10 * 100_000_000)
        struct.pack_into("<d", ping, 24 + ping[24] + 132, 2.928 - number * 5.7e-6)
        line.write(ping)
EOF

# Its time leaves out Python's start and imports; ours is of the whole process, which also hashes, projects and tiles.
"$PYTHON" - >peer <<'EOF'
import time

import KMALL

start, reader, count, total = time.process_time(), KMALL.kmall("line.kmall"), 0, 0.0
while True:
    reader.decode_datagram()
    if reader.eof:
        break
    reader.read_datagram()
    beams, level = reader.datagram_data["sounding"], reader.datagram_data["pingInfo"]["z_waterLevelReRefPoint_m"]
    for kind, method, z in zip(beams["detectionType"], beams["detectionMethod"], beams["z_reRefPoint_m"]):
        if kind == 0 and method != 0:
            count, total = count + 1, total + z - level
print(f"{time.process_time() - start:.2f} {count} {total / count:.4f}")
EOF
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
