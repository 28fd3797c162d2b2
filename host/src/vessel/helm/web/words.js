// Depths, ranges and bearings as they are said on a bridge, and the elements that show them.

import { spell } from "../../../page/web/numbers.js";
import { state } from "./state.js";

export const UNKNOWN = "–";
export const DEGREE = Math.PI / 180;

/** @param {string} id */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Sets an element's text, as text. The same again is left alone, or a screen reader would say it again.
 * @param {string | Element} target
 * @param {string} text
 */
export function write(target, text) {
  const node = typeof target === "string" ? element(target) : target;
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Rounded to the shallow side, as on a chart.
 * @param {number | null | undefined} metres
 */
export function depth(metres) {
  return metres == null ? UNKNOWN : (Math.floor(metres * 10 + 1e-3) / 10).toFixed(1).replace("-", "−");
}

/**
 * Rounded to the near side.
 * @param {number} metres
 */
export function range(metres) {
  const step = metres < 100 ? 5 : metres < 1000 ? 10 : 100;
  const near = Math.floor(metres / step) * step;
  return near < 1000 ? `${near}\u00a0m` : `${spell(near / 1000)}\u00a0km`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const [minutes, rest] = [seconds / 60, seconds % 60].map(Math.floor);
  return minutes ? `${minutes}:${String(rest).padStart(2, "0")}\u00a0min` : `${rest}\u00a0s`;
}

/**
 * True, if the chart has a CRS.
 * @param {number} degrees On the grid.
 */
export function bearing(degrees) {
  const north = state.news?.north ?? null;
  const whole = Math.round(degrees - (north ?? 0) + 720) % 360;
  return `${String(whole).padStart(3, "0")}°${north === null ? "\u00a0grid" : "T"}`;
}

/**
 * @param {import("./state.js").Vessel} vessel
 * @param {import("./state.js").Point} place
 */
export function whereabouts({ position, course }, place) {
  const [east, north] = [place[0] - position[0], place[1] - position[1]];
  const degrees = Math.atan2(east, north) / DEGREE;
  const sides = [" ahead", " stbd", " astern", " port"];
  const side = course === null ? "" : sides[Math.round((degrees - course + 720) / 90) % 4];
  return `${range(Math.hypot(east, north))} ${bearing(degrees)}${side}`;
}
