// The chart: the predicted bed, the swath, the zones, the track, the lane ahead, the alarms and the vessel. Grid north is up.

import { roundBelow, spell } from "../../../page/web/numbers.js";
import { KINDS } from "./alarms.js";
import { Pen, roundStep, stretches } from "./canvas.js";
import { isWaiting, placeOf, state, underWay } from "./state.js";
import { paintSwath } from "./swath.js";
import { DEGREE, depth, element, range, write } from "./words.js";

/**
 * @typedef {import("./state.js").Point} Point
 * @typedef {import("./state.js").Sheet} Sheet
 * @typedef {{ least: number, step: number, colours: number[][] }} Scale Classes of depth; the outer two are open.
 */

/** As many as a legend has room for; and in metres, above the noise. */
const [MOST_CLASSES, FINEST_CLASS] = [8, 0.5];
/** Cells so far apart are sample enough for the classes. */
const STRIDE = 37;
/** The vessel lies this share of the view astern of its middle; and makes this share of the way there at each drawing. */
const [LEAD, EASE] = [0.2, 0.1];

/** @type {{ sheets: unknown, key: string, depths: number[], images: WeakMap<Sheet, HTMLCanvasElement> }} */
const painted = { sheets: null, key: "", depths: [], images: new WeakMap() };
let lead = [0, 0];

/** @param {string} colour As `#rrggbb` or `#rgb`. */
function channels(colour) {
  return (colour.match(colour.length > 4 ? /\w\w/g : /\w/g) ?? []).map((hex) => parseInt(hex.padEnd(2, hex), 16));
}

/**
 * Round classes over all but the extremes. What is shallower than the limit needs none.
 * @param {number[]} depths Sorted.
 * @param {Pen} pen
 * @returns {Scale}
 */
function scaleOf(depths, pen) {
  const [low, high] = [0.01, 0.99].map((share) => depths[Math.floor(share * depths.length)] ?? 0);
  // All that dries is one class.
  const wet = high > 0 ? Math.max(low, -Number.EPSILON) : low;
  const step = Math.max(roundStep(high - wet, MOST_CLASSES - 1) || 0, FINEST_CLASS);
  const [least, ramp] = [Math.floor(wet / step) * step, pen.colour("ramp").split(" ").map(channels)];
  const length = Math.max(Math.floor((high - least) / step) + 1, 2);
  const colours = Array.from({ length }, (_, index) => {
    const along = (index / (length - 1)) * (ramp.length - 1);
    const [from, to] = [ramp[Math.floor(along)], ramp[Math.ceil(along)]];
    return from.map((value, channel) => Math.round(value + (to[channel] - value) * (along % 1)));
  });
  return { least, step, colours };
}

/**
 * @param {Scale} scale
 * @param {number} metres
 */
function colourOf({ least, step, colours }, metres) {
  return colours[Math.min(Math.max(Math.floor((metres - least) / step), 0), colours.length - 1)];
}

/**
 * Chooses the classes, from the sheets or else from the track, and writes the legend.
 * @param {Pen} pen
 */
function classify(pen) {
  const sheets = [...state.sheets.values()];
  if (painted.sheets !== state.sheets || !sheets.length) {
    const some = sheets.flatMap(({ depths, limits }) => [
      ...depths.filter((metres, cell) => cell % STRIDE === 0 && !isNaN(metres) && !(metres < limits[cell])),
    ]);
    const depths = sheets.length ? some : state.marks.map((mark) => mark.depth);
    Object.assign(painted, { sheets: state.sheets, depths: depths.sort((one, other) => one - other) });
  }
  const scale = scaleOf(painted.depths, pen);
  const key = JSON.stringify(scale);
  if (key !== painted.key) {
    Object.assign(painted, { key, images: new WeakMap() });
    const swatches = scale.colours.map((colour, index) => {
      const swatch = document.createElement("span");
      swatch.style.borderColor = `rgb(${colour})`;
      const from = scale.least + index * scale.step;
      swatch.textContent = index && (Number.isInteger(from) || scale.colours.length < 3) ? spell(from) : "\u00a0";
      return swatch;
    });
    element("classes").replaceChildren(...swatches);
  }
  write("quantity", sheets.length ? "Shallowest likely, m" : "Measured, m");
  element("classes").hidden = element("quantity").hidden = !painted.depths.length;
  return scale;
}

/**
 * A pixel a cell, clear where the bed is unknown.
 * @param {Sheet} sheet
 * @param {Scale} scale
 * @param {Pen} pen
 */
function imageOf(sheet, scale, pen) {
  let canvas = painted.images.get(sheet);
  if (!canvas) {
    const { columns: width, rows: height } = sheet.grid;
    const [image, shoal] = [new ImageData(width, height), channels(pen.colour("shoal"))];
    sheet.depths.forEach((metres, cell) => {
      if (isNaN(metres)) return;
      image.data.set(metres < sheet.limits[cell] ? shoal : colourOf(scale, metres), 4 * cell);
      image.data[4 * cell + 3] = 255;
    });
    canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    painted.images.set(sheet, canvas);
  }
  return canvas;
}

/**
 * Takes `[right, forward]` of a pixel that heads so many degrees, to pixels.
 * @param {Point} origin
 * @param {number} degrees
 * @returns {(point: Point) => Point}
 */
function heading([x, y], degrees) {
  const [sin, cos] = [Math.sin(degrees * DEGREE), Math.cos(degrees * DEGREE)];
  return ([right, on]) => [x + right * cos + on * sin, y + right * sin - on * cos];
}

/**
 * @param {Point} centre
 * @param {number} radius
 * @param {number} corners
 */
function polygon(centre, radius, corners) {
  return Array.from({ length: corners + 1 }, (_, corner) => heading(centre, (360 * corner) / corners)([0, radius]));
}

/**
 * @param {Pen} pen
 * @param {(position: Point) => Point} pixel
 */
function drawAlarms(pen, pixel) {
  /** @param {import("./state.js").Entry} entry */
  const weight = (entry) => Number(isWaiting(entry)) + 2 * Number(entry.alarm.kind !== "shoaling");
  for (const entry of [...state.alarms.values()].sort((one, other) => weight(one) - weight(other))) {
    const [place, { tone }, waiting] = [placeOf(entry), KINDS[entry.alarm.kind], isWaiting(entry)];
    const [x, y] = place ? pixel(place) : [NaN, NaN];
    if (!(x > 0 && x < pen.width && y > 0 && y < pen.height)) continue;
    const size = pen.rem * (tone === "quiet" ? 0.25 : waiting ? 0.8 : 0.5);
    const shape = [polygon([x, y], size, { danger: 4, caution: 3, quiet: 12 }[tone])];
    pen.stroke(shape, "card", tone === "quiet" ? 4 : 6);
    pen.fill(shape, !waiting ? "card" : tone === "quiet" ? "expected" : tone);
    pen.stroke(shape, waiting || tone !== "danger" ? "ink" : tone, tone === "quiet" ? 1 : 2);
    if (tone === "danger" && waiting) pen.label(depth(entry.alarm.depth_m), [x, y - size - 0.7 * pen.rem], "center");
  }
}

/**
 * The scale bar, and the arrow to true north.
 * @param {Pen} pen
 * @param {number} pixelsPerMetre
 */
function drawMargin(pen, pixelsPerMetre) {
  const { rem, width, height } = pen;
  const metres = roundBelow(Math.min(width / 3, 10 * rem) / pixelsPerMetre);
  const [left, right, y] = [rem, rem + metres * pixelsPerMetre, height - 0.8 * rem];
  const north = state.news?.north ?? null;
  const turn = heading([width - 1.5 * rem, 2.7 * rem], north ?? 0);
  /** @type {Point[][]} */
  const lines = [
    [[left, y - 6], [left, y], [right, y], [right, y - 6]],
    [turn([0, -rem]), turn([0, rem]), turn([-5, rem - 9]), turn([0, rem]), turn([5, rem - 9])],
  ];
  pen.stroke(lines, "card", 6);
  pen.stroke(lines, "ink", 2);
  pen.label(range(metres), [(left + right) / 2, y - 0.8 * rem], "center");
  pen.label(north === null ? "grid" : "N", turn([0, 1.7 * rem]), "center");
}

/** @param {number} reach The metres that are to show ahead. */
export function drawChart(reach) {
  const [pen, vessel] = [new Pen("chart"), state.news?.vessel];
  const { context, width, height, rem } = pen;
  const scale = classify(pen);
  pen.hatch([[0, width]]);
  if (!vessel) return pen.label("No position yet", [width / 2, height / 2], "center");

  const { position, course } = vessel;
  const towards = course === null ? lead : heading([0, 0], course)([0, LEAD]);
  lead = lead.map((share, axis) => share + EASE * (towards[axis] - share));
  const pixelsPerMetre = ((0.5 + LEAD) * Math.sqrt(width * height)) / reach;
  /** @type {(position: Point) => Point} */
  const pixel = ([x, y]) => [
    (0.5 - lead[0]) * width + (x - position[0]) * pixelsPerMetre,
    (0.5 - lead[1]) * height - (y - position[1]) * pixelsPerMetre,
  ];

  for (const sheet of state.sheets.values()) {
    const { west, north, cell, columns, rows } = sheet.grid;
    // Whole pixels leave no seams.
    const [left, top] = pixel([west, north]).map(Math.floor);
    const [right, bottom] = pixel([west + cell * columns, north - cell * rows]).map(Math.ceil);
    if (right < 0 || bottom < 0 || left > width || top > height) continue;
    // Cells that are smaller than pixels are blended, so that none drops out.
    context.imageSmoothingEnabled = cell * pixelsPerMetre * devicePixelRatio < 1;
    context.drawImage(imageOf(sheet, scale, pen), left, top, right - left, bottom - top);
  }
  paintSwath(pen, pixel, pixelsPerMetre);
  pen.stroke((state.zones ?? []).map((ring) => [...ring, ring[0]].map(pixel)), "soft", 1.5, [8, 5]);

  // Where there is no chart, the track shows what it measured.
  const marks = [...state.marks, vessel];
  /** @param {import("./state.js").Mark} mark */
  const inView = ({ position: [x, y] }) => Math.hypot(x - position[0], y - position[1]) * pixelsPerMetre < width + height;
  /** @param {(mark: import("./state.js").Mark) => unknown} keep */
  const lines = (keep) =>
    stretches(marks, (mark) => inView(mark) && keep(mark)).map((line) => line.map((mark) => pixel(mark.position)));
  const [charted, uncharted] = [lines((mark) => mark.expected), lines((mark) => !mark.expected)];
  pen.stroke(charted, "card", 5);
  pen.stroke(charted, "ink", 2);
  pen.stroke(uncharted, "soft", 0.8 * rem + 3);
  if (uncharted.length) {
    // The shallowest last, on top.
    for (const colour of [...scale.colours].reverse()) {
      pen.stroke(lines((mark) => !mark.expected && colourOf(scale, mark.depth) === colour), `rgb(${colour})`, 0.8 * rem);
    }
    pen.stroke(lines((mark) => !mark.expected && mark.depth < (mark.limit ?? -Infinity)), "shoal", 0.8 * rem);
  }

  const [here, ahead] = [pixel(position), underWay() && state.news?.ahead];
  const turn = heading(here, course ?? 0);
  if (ahead && course !== null) {
    const [near, far, length] = [...ahead.half_widths, ahead.step * ahead.steps.length].map((it) => it * pixelsPerMetre);
    const lane = [[turn([-near, 0]), turn([-far, length]), turn([far, length]), turn([near, 0])]];
    pen.stroke(lane, "card", 3.5);
    pen.stroke(lane, "ink", 1.5, [6, 6]);
  }
  drawAlarms(pen, pixel);
  /** @type {Point[]} */
  const hull = [[0, 1.1], [0.45, 0.2], [0.45, -0.8], [-0.45, -0.8], [-0.45, 0.2], [0, 1.1]];
  const shape = [course === null ? polygon(here, rem / 2, 16) : hull.map(([x, y]) => turn([x * rem, y * rem]))];
  pen.stroke(shape, "card", 6);
  pen.fill(shape, "ink");
  drawMargin(pen, pixelsPerMetre);
}
