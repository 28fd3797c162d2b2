// The page at the helm: how the watch stands, the depth, the water ahead, and the controls.

import { showAlarms } from "./alarms.js";
import { drawChart } from "./chart.js";
import { allowSound, canSound, play, ring } from "./sound.js";
import { follow, loss, state, underWay } from "./state.js";
import { drawTrace } from "./trace.js";
import { UNKNOWN, bearing, depth, duration, element, range, write } from "./words.js";

/** The metres ahead that the chart and the trace may show, and the usual. */
const [REACHES, USUAL] = [[100, 200, 400, 800, 1600], 800];
/** In milliseconds: how often the page looks at its clock, and how long a chime's cause must be gone to chime again. */
const [TICK, HUSH] = [200, 20_000];
/** In metres: a smaller offset is not worth a glance. */
const LEAST_OFFSET = 0.05;
const KNOT = 1852 / 3600;

const root = document.documentElement;
let reach = REACHES.find((reach) => String(reach) === setting("reach")) ?? USUAL;
/** Whether the loss of the watch has been acknowledged. */
let silenced = false;
/** @type {Record<string, number>} When each cause of a chime last held. */
const held = {};

/**
 * Reads what this browser remembers, after writing it if there is a value. A browser may refuse.
 * @param {string} name
 * @param {string} [value]
 */
function setting(name, value) {
  try {
    if (value) localStorage.setItem(name, value);
    return localStorage.getItem(name);
  } catch {
    return value;
  }
}

/**
 * Sounds once as something begins.
 * @param {string} cause
 * @param {Parameters<typeof play>[0]} signal
 */
function chime(cause, signal) {
  if (performance.now() - (held[cause] ?? -Infinity) > HUSH) play(signal);
  held[cause] = performance.now();
}

/** The banner's tone, word and cause. */
function standing() {
  const [{ news }, lost] = [state, loss()];
  if (lost) {
    const cause = lost.stalled ? (news?.blind ?? "the watch has stalled") : "no word from the watch";
    return ["danger", "Blind", `${cause} for ${duration(lost.seconds)}`];
  }
  if (!news) return ["caution", "Waiting", "for the watch"];
  if (news.ended) return ["caution", "Ended", "nothing is being checked"];
  if (news.blind) return ["caution", "Blind", news.blind];
  if (!underWay()) return ["caution", "Waiting", "for soundings"];
  return news.over_shoal ? ["danger", "Shoal", "under the vessel"] : ["good", "Watching", ""];
}

/** The card's tone, title, depth, range and words. */
function outlook() {
  const [vessel, ahead] = [underWay(), state.news?.ahead];
  if (!vessel || !ahead?.steps.some((step) => step.depth !== null)) {
    const why = !vessel ? "There is no fresh position." : ahead ? "There is no chart ahead." : "There is no course.";
    return ["unknown", "Ahead", "Unknown", "", why];
  }
  const steps = ahead.steps.map((step, index) => ({ ...step, on: index * ahead.step }));
  const shoal = steps.find((it) => it.shoal === "limit") ?? steps.find((it) => it.shoal);
  const counted = steps.filter((it) => it.depth !== null && (!shoal || it.shoal === shoal.shoal));
  const least = counted.reduce((least, it) => (Number(it.depth) < Number(least.depth) ? it : least));
  const unknown = steps.find((it) => it.unknown);
  /** @param {{ on: number }} step */
  const from = ({ on }) => (on ? `from ${range(on)}` : "from here");
  const [figure, caveat] = [`${depth(least.depth)}\u00a0m`, unknown ? `Unknown ${from(unknown)}.` : ""];
  if (shoal) {
    const [tone, what] =
      shoal.shoal === "limit" ? ["danger", "Shallower than the limit"] : ["caution", "Much shallower than here"];
    const when = vessel.speed && shoal.on ? ` in ${duration(shoal.on / vessel.speed)}` : "";
    return [tone, "Shoal predicted ahead", figure, from(shoal), `${what}${when}. ${caveat}`];
  }
  const [at, length] = [least.on ? `at ${range(least.on)}` : "here", range(steps.length * ahead.step)];
  return [unknown ? "unknown" : "good", "Shallowest likely ahead", figure, at, caveat || `In the next ${length}.`];
}

/**
 * @param {string} id
 * @param {string[]} fields
 * @param {string[]} texts After the tone.
 */
function showCard(id, fields, [tone, ...texts]) {
  element(id).dataset.tone = tone;
  fields.forEach((field, index) => write(field, texts[index]));
  return tone;
}

function showReadings() {
  const [{ news }, vessel] = [state, underWay()];
  const [charted, last, offset] = [state.sheets.size > 0, news?.vessel, (vessel && news?.offset) ?? 0];
  write("depth", depth(vessel?.depth));
  write("now-title", vessel?.swath ? "Least of swath, at chart datum" : "Depth at chart datum");
  write("expected", depth(vessel?.expected?.[0]));
  write("limit", last?.limit == null ? "none" : vessel ? String(Number(last.limit.toFixed(2))) : UNKNOWN);
  const reading = `All depths read ${Math.abs(offset).toFixed(2)}\u00a0m ${offset < 0 ? "deep" : "shallow"}`;
  write("offset", Math.abs(offset) >= LEAST_OFFSET ? reading : "");
  const speed = vessel?.speed == null ? "" : `${(vessel.speed / KNOT).toFixed(1)}\u00a0kn`;
  write("motion", `${vessel?.course == null ? "" : bearing(vessel.course)} ${speed}`.trim());
  write("replay", news?.replay ? `REPLAY ×${news.replay}` : "");
  write("level", news?.has_water_level === false ? "No water level given" : "");
  element("shoal-key").hidden = element("limit-key").hidden = last?.limit == null && !state.zones?.length;
  for (const key of document.querySelectorAll(".charted")) key.toggleAttribute("hidden", !charted);
  document.body.classList.toggle("stale", Boolean(last) && !vessel);
}

/** All but the pictures. */
function show() {
  showCard("banner", ["state", "cause"], standing());
  showReadings();
  const ahead = showCard("ahead", ["ahead-title", "ahead-depth", "ahead-range", "ahead-words"], outlook());
  const [waiting, lost] = [showAlarms(), Boolean(loss())];
  silenced &&= lost;
  element("silence").hidden = !lost || silenced;
  showCard("sound", ["sound"], canSound() ? ["good", "Test sound"] : ["caution", "Tap for sound"]);

  const signal = lost && !silenced ? "danger" : waiting;
  if (signal && signal !== "quiet") ring(signal);
  if (waiting) chime("alarms", "quiet");
  if (ahead === "danger" || ahead === "caution") chime(ahead, "caution");
  if (state.news?.ended) chime("end", "caution");
}

function draw() {
  show();
  if (document.hidden) return;
  drawChart(reach);
  drawTrace(reach);
}

/** @param {boolean} night */
function dress(night) {
  root.dataset.colours = night ? "night" : "day";
  write("colours", night ? "Day" : "Night");
  draw();
}

/** @param {number} steps */
function zoom(steps) {
  reach = REACHES[REACHES.indexOf(reach) + steps] ?? reach;
  setting("reach", String(reach));
  draw();
}

element("colours").onclick = () => {
  dress(root.dataset.colours === "day");
  setting("colours", root.dataset.colours);
};
element("in").onclick = () => zoom(-1);
element("out").onclick = () => zoom(1);
element("silence").onclick = () => (silenced = true);
element("sound").onclick = () => allowSound().then(() => play("caution"));
addEventListener("click", () => {
  allowSound();
  show();
  // Only a page on this computer may keep the screen awake.
  navigator.wakeLock?.request().catch(() => {});
});
addEventListener("resize", draw);

const colours = setting("colours");
dress(colours ? colours === "night" : matchMedia("(prefers-color-scheme: dark)").matches);
setInterval(show, TICK);
follow(draw);
