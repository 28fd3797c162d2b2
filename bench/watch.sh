#!/usr/bin/env bash
# The watch: soundings a second, detection and false alarms, and what the firmware takes.
source "$(dirname "$0")/common.sh"

"$SHOALWATCH" simulate migrating --out sea >/dev/null 2>&1
"$SHOALWATCH" analyse sea/surveys --out result >/dev/null 2>&1
# One passage, over and over: text in, tiles paged, frames checked, alarms out.
"$SHOALWATCH" watch result --input sea/new-survey.nmea --out once >/dev/null 2>&1
awk -F, -v total="${SOUNDINGS:-5000000}" 'NR > 1 { row[rows++] = $1 " " $2 " " $3 }
  END { for (i = 0; i < total; i++) print row[i % rows] }' once/survey.csv >many.xyz
measure "$SHOALWATCH" watch result --input many.xyz --date "$(tail -1 once/survey.csv | cut -d, -f5 | cut -c1-10)"
checked=$(grep -o '[0-9]* checked' stderr | cut -d' ' -f1)
echo "| Watch, whole command | Soundings | Seconds | Million a second | MiB |"
echo "|---|---|---|---|---|"
echo "| Lines of x y depth | $checked | $WALL | $(ratio "$checked" "($WALL * 1e6)") | $PEAK |"

# A survey that was cut off after eight hours, of a single beam and of a swath; then one sounding far off the baseline.
echo
echo "| Restart | Saved soundings | Seconds to the first alarm | MiB by then |"
echo "|---|---|---|---|"
for saved in 144000 "${SAVED:-30000000}"; do
  rm -rf cut
  "$SHOALWATCH" watch result --input - --out cut <sea/new-survey.nmea >/dev/null 2>&1
  sed -i 's/"finished": true/"finished": false/' cut/watch.json
  awk -v total="$saved" 'NR == 1 { print; next } { row[rows++] = $0 } END { for (i = 0; i < total; i++) print row[i % rows] }' once/survey.csv >cut/survey.csv
  start=$EPOCHREALTIME
  coproc WATCH { exec "$SHOALWATCH" watch result --input - --out cut 2>/dev/null; }
  printf '%d 0 10\n' {1..100} >&"${WATCH[1]}"
  grep -m1 -q '"x":1.0,' <&"${WATCH[0]}"
  echo "| After a kill | $saved | $(awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $start }") | $(awk '/VmHWM/ { print int($2 / 1024) }' "/proc/$WATCH_PID/status") |"
  { kill -KILL "$WATCH_PID" && wait; } 2>/dev/null || true
done

cd "$ROOT"
{
  bash -euo pipefail .ci/steps/30-firmware.sh
  cargo test --workspace --test product -- --ignored --nocapture vessel::firmware vessel::detection vessel::real::carolina
} >"$SCRATCH/tests" 2>&1 || { cat "$SCRATCH/tests" >&2; exit 1; }
echo
echo "| Watch | Measured |"
echo "|---|---|"
grep -oE '(firmware|firmware without swaths|without swaths, RAM|RAM|instructions a sounding|instructions a node|shoals found|false alarms in 240 h|near shore|deeper than 9 m): [^;]*' "$SCRATCH/tests" |
  sed -E 's/^([^:]*): (.*)/| \1 | \2 |/'
