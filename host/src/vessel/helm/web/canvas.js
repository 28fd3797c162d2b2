// What the chart and the trace draw with. Lengths are CSS pixels.

import { roundBelow } from "../../../page/web/numbers.js";

/** @typedef {import("./state.js").Point} Point */

/** The pixels between the lines that mean unknown. */
const HATCH = 9;

export class Pen {
  /**
   * Clears the canvas of a figure, and fits it to its place.
   * @param {string} id
   */
  constructor(id) {
    const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector(`#${id} canvas`));
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.style = getComputedStyle(document.documentElement);
    this.rem = parseFloat(this.style.fontSize);
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.context.clearRect(0, 0, this.width, this.height);
    Object.assign(this.context, { lineJoin: "round", lineCap: "round", textBaseline: "middle" });
  }

  /** @param {string} name Of a colour in the style sheet, or a colour itself. */
  colour(name) {
    return this.style.getPropertyValue(`--${name}`).trim() || name;
  }

  /** @param {Point[][]} lines */
  path(lines) {
    this.context.beginPath();
    for (const line of lines.filter((line) => line.length)) {
      this.context.moveTo(...line[0]);
      // From the first point too, so that a lone one is a dot.
      for (const [x, y] of line) this.context.lineTo(x + 0.01, y);
    }
  }

  /**
   * @param {Point[][]} lines
   * @param {string} colour
   * @param {number} lineWidth
   * @param {number[]} dashes
   */
  stroke(lines, colour, lineWidth, dashes = []) {
    this.path(lines);
    Object.assign(this.context, { strokeStyle: this.colour(colour), lineWidth }).setLineDash(dashes);
    this.context.stroke();
  }

  /**
   * @param {Point[][]} rings
   * @param {string} colour
   */
  fill(rings, colour) {
    this.path(rings);
    this.context.fillStyle = this.colour(colour);
    this.context.fill();
  }

  /**
   * Marks as unknown the whole height between each left and right.
   * @param {Point[]} spans
   */
  hatch(spans) {
    const { context, width, height } = this;
    /** @type {Point[][]} */
    const lines = [];
    for (let x = 0; x < width + height; x += HATCH) lines.push([[x, 0], [x - height, height]]);
    context.save();
    context.beginPath();
    for (const [left, right] of spans) context.rect(left, 0, right - left, height);
    context.clip();
    this.stroke(lines, "hatch", 1);
    context.restore();
  }

  /**
   * With a halo, to read on any ground.
   * @param {string} text
   * @param {Point} at
   * @param {CanvasTextAlign} textAlign
   * @param {string} colour
   */
  label(text, at, textAlign, colour = "ink") {
    const font = `700 ${0.9 * this.rem}px ${this.style.fontFamily}`;
    const [fillStyle, strokeStyle] = [this.colour(colour), this.colour("card")];
    Object.assign(this.context, { font, textAlign, fillStyle, strokeStyle, lineWidth: 4 }).setLineDash([]);
    this.context.strokeText(text, ...at);
    this.context.fillText(text, ...at);
  }
}

/**
 * The smallest round step that cuts `span` into at most `most` parts.
 * @param {number} span
 * @param {number} most
 */
export function roundStep(span, most) {
  const below = roundBelow(span / most);
  return below >= span / most ? below : roundBelow(2.5 * below);
}

/**
 * The unbroken stretches of those marks that `keep` holds for.
 * @template {{ gap?: boolean }} T
 * @param {T[]} marks
 * @param {(mark: T) => unknown} keep
 */
export function stretches(marks, keep) {
  /** @type {T[][]} */
  const all = [[]];
  for (const mark of marks) {
    const kept = keep(mark);
    if ((mark.gap || !kept) && all[all.length - 1].length) all.push([]);
    if (kept) all[all.length - 1].push(mark);
  }
  return all.filter((stretch) => stretch.length);
}
