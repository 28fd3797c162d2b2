// The list of alarms: the gravest and newest first, and all predicted shoalings in one row.

import { isWaiting, placeOf, state, underWay } from "./state.js";
import { depth, element, whereabouts, write } from "./words.js";

/**
 * @typedef {import("./state.js").Entry} Entry
 * @typedef {"danger" | "caution" | "quiet"} Tone
 * @typedef {{ key: string, entries: Entry[], tone: Tone | "done" }} Row It shows the first of its entries.
 */

/** @type {Record<import("./state.js").Kind, { title: string, tone: Tone }>} */
export const KINDS = {
  unexpected: { title: "Unexpected", tone: "danger" },
  limit: { title: "Too shallow", tone: "danger" },
  "no-data": { title: "No data", tone: "caution" },
  offset: { title: "All depths off", tone: "caution" },
  shoaling: { title: "Predicted shoaling", tone: "quiet" },
};
/** The rows of each grave tone, and of acknowledged alarms. More come up as these are acknowledged. */
const MOST_ROWS = 30;
/** A row that has just come under the finger takes no tap for so many milliseconds: it was meant for another. */
const SETTLING = 500;

const template = /** @type {HTMLTemplateElement} */ (element("row"));
/** @type {Map<string, { item: HTMLElement, place: number, since: number }>} */
let shown = new Map();

/** @param {Entry[]} entries */
function acknowledge(entries) {
  for (const entry of entries) entry.tapped = true;
  showAlarms();
}

/**
 * @param {HTMLElement} item
 * @param {Row} row
 * @param {boolean} settled
 */
function fill(item, { entries, tone }, settled) {
  const [title, where, message, button] = item.querySelectorAll("h3, p, button");
  const [{ alarm, number, watch }, count] = [entries[0], entries.length];
  const [vessel, place, current] = [state.news?.vessel, placeOf(entries[0]), watch === state.news?.watch];
  const name = count > 1 ? `${count} predicted shoalings, least` : KINDS[alarm.kind].title;
  item.dataset.tone = tone;
  const detail = alarm.kind === "no-data" ? `: ${alarm.message}` : ` ${depth(alarm.depth_m)}\u00a0m`;
  write(title, alarm.kind === "offset" ? name : name + detail);
  write(where, vessel && place ? `${underWay() ? "" : "was "}${whereabouts(vessel, place)}` : "");
  const parts = [current ? `No.\u00a0${number}` : "Before the restart", `${alarm.time.slice(11, 19)}\u00a0UTC`];
  write(message, [...parts, ...(alarm.kind === "no-data" || tone === "quiet" ? [] : [alarm.message])].join(" · "));
  Object.assign(button, { disabled: !settled, onclick: () => acknowledge(entries) });
}

/** Gives the gravest tone that waits for an acknowledgement. */
export function showAlarms() {
  const newest = [...state.alarms.values()].reverse();
  const waiting = newest.filter(isWaiting);
  const [danger, caution, quiet] = ["danger", "caution", "quiet"].map((tone) =>
    waiting.filter(({ alarm }) => KINDS[alarm.kind].tone === tone),
  );
  const done = newest.filter((entry) => !isWaiting(entry) && entry.alarm.kind !== "shoaling");
  /** @type {(entries: Entry[], tone: Row["tone"]) => Row[]} */
  const each = (entries, tone) =>
    entries.slice(0, MOST_ROWS).map((entry) => ({ key: `${entry.watch} ${entry.ticket}`, entries: [entry], tone }));
  const rows = [...each(danger, "danger"), ...each(caution, "caution")];
  quiet.sort((one, other) => Number(one.alarm.depth_m) - Number(other.alarm.depth_m));
  if (quiet.length) rows.push({ key: "shoaling", entries: quiet, tone: "quiet" });
  rows.push(...each(done, "done"));

  // A row keeps its element, or a tap that lasts from one piece of news to the next would be lost.
  const [list, now, before] = [element("list"), performance.now(), shown];
  shown = new Map();
  rows.forEach((row, place) => {
    const known = before.get(row.key);
    const item = known?.item ?? /** @type {HTMLElement} */ (template.content.children[0].cloneNode(true));
    const since = known?.place === place ? known.since : now;
    shown.set(row.key, { item, place, since });
    fill(item, row, now - since >= SETTLING);
    if (list.children[place] !== item) list.insertBefore(item, list.children[place] ?? null);
    if (!known && row.tone !== "quiet" && row.tone !== "done") list.scrollTop = 0;
  });
  while (list.children.length > rows.length) list.lastElementChild?.remove();

  const grave = danger.length + caution.length;
  element("count").classList.toggle("grave", grave > 0);
  write("waiting", grave ? `${grave} alarm${grave > 1 ? "s" : ""}` : waiting.length ? "Alarms" : "No alarm is waiting");
  Object.assign(element("all"), { hidden: grave + Math.sign(quiet.length) < 2, onclick: () => acknowledge(waiting) });
  return rows.map((row) => row.tone).find((tone) => tone !== "done");
}
