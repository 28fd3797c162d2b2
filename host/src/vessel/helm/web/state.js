// Follows the watch: what it has told, and whether it is still there. The types are those of board.rs.

/**
 * @typedef {[number, number]} Point
 * @typedef {{ position: Point, sailed: number, gap: boolean, depth: number, expected: Point?, limit: number? }} Mark
 * @typedef {{ nadir: Point, starboard: Point, side: number, length: number, first: number, rises: (number | null)[] }} Stroke
 * @typedef {Mark & { course: number?, speed: number?, swath: boolean }} Vessel
 * @typedef {{ depth: number?, unknown: boolean, limit: number?, shoal: "limit" | "shallower" | null }} Step
 * @typedef {{ step: number, half_widths: Point, steps: Step[] }} Ahead
 * @typedef {{ west: number, north: number, cell: number, columns: number, rows: number }} Grid
 * @typedef {{ grid: Grid, depths: Float32Array, limits: Float32Array }} Sheet
 * @typedef {"unexpected" | "limit" | "no-data" | "offset" | "shoaling"} Kind
 * @typedef {{ kind: Kind, time: string, x: number?, y: number?, depth_m: number?, message: string }} Alarm
 * @typedef {{ number: number, ticket: number, acknowledged: boolean, alarm: Alarm }} Told
 * @typedef {Told & { watch: string, tapped: boolean }} Entry `tapped` here, whether or not the watch has heard.
 * @typedef {{
 *   watch: string, revision: number, ended: boolean, replay: number?, has_water_level: boolean, blind: string?,
 *   over_shoal: boolean, offset: number?, vessel: Vessel?, metres_per_unit: number, north: number?,
 *   sheets: [number, Grid][], ahead: Ahead?, alive: number, fresh: boolean, marks: Mark[], strokes: Stroke[],
 *   alarms: Told[]
 * }} News
 */

/** In milliseconds: a watch whose loop has not run for so long is lost. That must show within three seconds. */
const LOST = 2500;
/** How long news is waited for, how long a whole voyage or a sheet is, and the pause after a failure. */
const [PATIENCE, LONG_PATIENCE, RETRY] = [2000, 15_000, 300];
const [MOST_MARKS, MOST_STROKES] = [10_000, 2000];
/** So many tickets fit in a request. */
const MOST_TICKETS = 1000;

export const state = {
  /** @type {News?} */
  news: null,
  /** @type {Mark[]} */
  marks: [],
  /** @type {Stroke[]} */
  strokes: [],
  /** @type {Map<string, Entry>} By watch and number. Those of an earlier watch stay until they are acknowledged. */
  alarms: new Map(),
  /** @type {Map<number, Sheet>} It is replaced when it changes. */
  sheets: new Map(),
  /** @type {Point[][]?} */
  zones: null,
};
/** When the watch's loop last ran, and when its server last answered. A new page gives both a moment. */
let [alive, answered] = [performance.now(), performance.now()];

/** How the watch is lost, and for how many seconds; `null` if it is not. */
export function loss() {
  const now = performance.now();
  if (state.news?.ended || now - alive < LOST) return null;
  return { stalled: now - answered < LOST / 2, seconds: (now - alive) / 1000 };
}

/** The vessel, if its depth and its place are those of this moment. */
export function underWay() {
  const { news } = state;
  return news?.fresh && !news.ended && !loss() ? news.vessel : null;
}

/** @param {Entry} entry */
export function isWaiting(entry) {
  return !entry.acknowledged && !entry.tapped;
}

/**
 * In working metres. An earlier watch may have had another frame.
 * @param {Entry} entry
 * @returns {Point?}
 */
export function placeOf({ watch, alarm: { x, y } }) {
  const unit = state.news?.watch === watch && state.news.metres_per_unit;
  return unit && x !== null && y !== null ? [x * unit, y * unit] : null;
}

/**
 * @param {string} path
 * @param {number} patience
 * @param {RequestInit} [options]
 */
async function ask(path, patience, options) {
  const abort = new AbortController();
  setTimeout(() => abort.abort(), patience);
  const response = await fetch(path, { ...options, signal: abort.signal });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response;
}

/**
 * @param {News} news
 * @param {boolean} restarted
 */
function take(news, restarted) {
  if (restarted) {
    Object.assign(state, { marks: [], strokes: [], sheets: new Map(), zones: null });
    for (const [key, entry] of state.alarms) if (!isWaiting(entry)) state.alarms.delete(key);
  }
  state.news = news;
  state.marks = state.marks.concat(news.marks).slice(-MOST_MARKS);
  state.strokes = state.strokes.concat(news.strokes).slice(-MOST_STROKES);
  const earlier = [...state.alarms].filter(([, entry]) => entry.watch !== news.watch);
  for (const told of news.alarms) {
    const key = `${news.watch} ${told.number}`;
    const known = state.alarms.get(key);
    state.alarms.set(key, { ...told, watch: news.watch, tapped: known?.ticket === told.ticket && known.tapped });
    // A watch that goes on with its survey recalls its alarms.
    const same = earlier.find(([, { alarm }]) => alarm.kind === told.alarm.kind && alarm.time === told.alarm.time);
    if (same) state.alarms.delete(same[0]);
  }
}

/** Tells the watch of the taps that it has not confirmed. */
async function acknowledge() {
  const watch = state.news?.watch ?? "";
  const taps = [...state.alarms.values()].filter((it) => it.watch === watch && it.tapped && !it.acknowledged);
  if (!taps.length) return;
  const tickets = taps.slice(0, MOST_TICKETS).map((entry) => entry.ticket);
  await ask(`acknowledge?${tickets}`, PATIENCE, { method: "POST", headers: { "Shoalwatch-Watch": watch } });
}

/** Brings the zones and the sheets up to date. */
async function chart() {
  if (!state.news?.vessel) return;
  const { watch, sheets: listed } = state.news;
  const zones = state.zones ?? (await (await ask("zones", LONG_PATIENCE)).json());
  /** @type {Map<number, Sheet>} */
  const sheets = new Map();
  for (const [area, grid] of listed) {
    let sheet = state.sheets.get(area);
    if (!sheet) {
      const values = new Float32Array(await (await ask(`sheet?${area}`, LONG_PATIENCE)).arrayBuffer());
      sheet = { grid, depths: values.subarray(0, values.length / 2), limits: values.subarray(values.length / 2) };
    }
    sheets.set(area, sheet);
  }
  if (state.news.watch !== watch) return;
  state.zones = zones;
  if (sheets.size !== state.sheets.size || listed.some(([area]) => !state.sheets.has(area))) state.sheets = sheets;
}

/**
 * Gives a function that starts `task` unless it still runs. One that fails is tried again with the next news.
 * @param {() => Promise<void>} task
 */
function chore(task) {
  let busy = false;
  return () => {
    if (busy) return;
    busy = true;
    task().catch(() => {}).finally(() => (busy = false));
  };
}

/**
 * Asks for news for ever, and calls `changed` after each try.
 * @param {() => void} changed
 */
export async function follow(changed) {
  const chores = [acknowledge, chart].map(chore);
  for (let failures = 0; ; queueMicrotask(changed)) {
    const [asked, known] = [performance.now(), state.news];
    try {
      // On a slow link, catching up with a long voyage takes more than the usual patience.
      const patience = failures % 3 === 2 ? LONG_PATIENCE : PATIENCE;
      /** @type {News} */
      const news = await (await ask(`news?${known?.watch},${known?.revision}`, patience)).json();
      take(news, news.watch !== known?.watch);
      [alive, answered, failures] = [asked + news.alive, performance.now(), 0];
      chores.forEach((start) => start());
    } catch {
      failures++;
      await new Promise((done) => setTimeout(done, RETRY));
    }
  }
}
