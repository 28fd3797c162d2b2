// Draws the profile between two clicks on a map, through each of its beds.

import { roundBelow, spell } from "./numbers.js";
import { cellsOf } from "./reading.js";

/** @typedef {{ x: number, y: number }} Point On the unzoomed sheet. */
/** @typedef {Awaited<ReturnType<typeof cellsOf>>} Cells */

/** In pixels of the screen: a click this near A takes it back, and a click this near a thin track is on it. */
const AIM = 7;
const MOST_POINTS = 2000;

/** @type {(a: Point, b: Point) => number} */
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/**
 * Bilinear between four cells; beside a hole, that of its own cell.
 * @param {Cells} cells
 * @param {Point} point
 */
function depthAt({ place, value }, point) {
  const [column, row] = place(point);
  const [left, top] = [Math.floor(column), Math.floor(row)];
  const along = (/** @type {number} */ at) => value(left, at) + (column - left) * (value(left + 1, at) - value(left, at));
  const between = along(top) + (row - top) * (along(top + 1) - along(top));
  return Number.isNaN(between) ? value(Math.round(column), Math.round(row)) : between;
}

/**
 * The middle of the nearest track within `reach`; without one, the point itself.
 * @param {Cells[]} beds
 * @param {Point} point
 * @param {number} reach
 */
function onTrack(beds, point, reach) {
  const isKnown = (/** @type {Point} */ at) => beds.some((bed) => !Number.isNaN(depthAt(bed, at)));
  const offsets = Array.from({ length: 61 }, (_, index) => reach * (index / 20 - 1.5));
  const known = offsets.flatMap((x) => offsets.map((y) => ({ x: point.x + x, y: point.y + y }))).filter(isKnown);
  const [nearest] = known.sort((a, b) => apart(a, point) - apart(b, point));
  if (!nearest || apart(nearest, point) > reach) return point;
  const track = known.filter((at) => apart(at, nearest) <= reach / 2);
  const [x, y] = track.reduce(([x, y], at) => [x + at.x / track.length, y + at.y / track.length], [0, 0]);
  return isKnown({ x, y }) ? { x, y } : nearest;
}

/**
 * SVG for depths at even steps over `length` metres. A line breaks where its depth is NaN.
 * @param {{ colour: string, depths: number[] }[]} lines
 * @param {number} length
 * @param {number} width in pixels
 */
function picture(lines, length, width) {
  const known = lines.flatMap(({ depths }) => depths).filter(Number.isFinite);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  // Centimetres must not look like relief.
  const pad = Math.max(0.05 * (most - least), 0.15 - (most - least) / 2);
  const [left, right, top, bottom] = [52, width - 14, 6, 190];
  const x = (/** @type {number} */ share) => (left + share * (right - left)).toFixed(1);
  const y = (/** @type {number} */ depth) => top + ((depth - least + pad) / (most - least + 2 * pad)) * (bottom - top);
  const [across, down] = [roundBelow((length * 130) / (right - left)), roundBelow((most - least + 2 * pad) / 3)];
  let [grid, marks] = ["", ""];
  for (let index = 0; index * across <= length; index++) {
    grid += `M${x((index * across) / length)} ${top}V${bottom}`;
    marks += `<text x="${x((index * across) / length)}" y="${bottom + 15}">${spell(index * across)}</text>`;
  }
  for (let index = Math.ceil((least - pad) / down); index * down <= most + pad; index++) {
    grid += `M${left} ${y(index * down)}H${right}`;
    marks += `<g class="ends"><text x="${left - 5}" y="${y(index * down) + 4}">${spell(index * down)}</text></g>`;
  }
  for (const { colour, depths } of lines) {
    const steps = depths.map((depth, index) => {
      const at = `${x(index / (depths.length - 1))} ${y(depth).toFixed(1)}`;
      return Number.isNaN(depth) ? "" : Number.isFinite(depths[index - 1]) ? `L${at}` : `M${at}h0`;
    });
    marks += `<path class="line" color="${colour}" d="${steps.join("")}"/>`;
  }
  return `<svg viewBox="0 0 ${width} ${bottom + 38}" role="img" aria-label="Profile"><path class="grid" d="${grid}"/>${marks}
    <text x="${x(0.5)}" y="${bottom + 33}">Metres from A to B</text>
    <text transform="rotate(-90)" x="${-(top + bottom) / 2}" y="11">Depth (m)</text></svg>`;
}

/**
 * @param {HTMLElement} map
 * @param {SVGGElement} world
 * @param {HTMLElement} panel
 */
function offerProfiles(map, world, panel) {
  const sources = [...world.querySelectorAll("g")].filter(({ dataset }) => dataset.bed !== undefined);
  const [title, plot, keys, about] = [".title", ".picture", ".keys", ".note"].map((part) => panel.querySelector(part));
  const [sheet, drawn, hint] = [world.ownerSVGElement, world.querySelector(".drawn"), map.querySelector(".hint")];
  if (!(title && plot && keys && about && sheet && drawn && hint)) return;
  const [metres, invitation] = [Number(map.dataset.metres), hint.textContent];
  /** @type {Point[]} */
  let ends = [];

  const mark = () => {
    // The page does not scroll to the profile, or the map would move from under the next click.
    const pins = ends.map(({ x, y }, end) => `<g transform="translate(${x} ${y})"><g class="pin"><circle r="4"/><text y="-9">${["A", "B (profile below)"][end]}</text></g></g>`);
    const line = ends.length === 2 ? `<path d="M${ends.map(({ x, y }) => `${x} ${y}`).join("L")}"/>` : "";
    drawn.innerHTML = line + pins.join("");
    hint.textContent = ends.length === 1 ? "Click the other end of the profile." : invitation;
    panel.hidden = ends.length < 2;
  };

  const draw = (/** @type {Cells[]} */ beds) => {
    const [from, to] = ends;
    const [[column, row], [lastColumn, lastRow]] = ends.map(beds[0].place);
    const steps = Math.min(Math.ceil(3 * Math.hypot(lastColumn - column, lastRow - row)) + 1, MOST_POINTS);
    const points = Array.from({ length: steps + 1 }, (_, step) => ({
      x: from.x + ((to.x - from.x) * step) / steps,
      y: from.y + ((to.y - from.y) * step) / steps,
    }));
    const lines = sources
      .map(({ dataset: { bed = "", colour = "" } }, index) => ({ bed, colour, depths: points.map((at) => depthAt(beds[index], at)) }))
      .filter(({ depths }) => depths.some(Number.isFinite));
    const [length, unit] = [apart(from, to) * metres, metres / Number(map.dataset.metresPerUnit)];
    const corners = ends.flatMap(({ x, y }) => [Number(map.dataset.west) + x * unit, Number(map.dataset.north) - y * unit]);
    title.textContent = lines.length > 0 ? `Profile from A to B, ${spell(Math.round(length))} m` : "Nothing was surveyed between A and B.";
    plot.innerHTML = lines.length > 0 ? picture(lines, length, panel.clientWidth) : "";
    keys.replaceChildren(
      ...lines.map(({ bed, colour }) => {
        const key = Object.assign(document.createElement("span"), { className: "key" });
        key.innerHTML = `<i class="line" style="color:${colour}"></i>`;
        key.append(bed);
        return key;
      }),
    );
    about.textContent = `${world.querySelector(".beds")?.getAttribute("data-about") ?? ""} A gap is not known.
      For the full detail: shoalwatch profile --line ${corners.map((value) => value.toFixed(1)).join(",")}`;
  };

  const pick = async (/** @type {number} */ x, /** @type {number} */ y) => {
    const toSheet = world.getScreenCTM()?.inverse();
    const [clicked, reach] = [new DOMPoint(x, y).matrixTransform(toSheet), AIM * (toSheet?.a ?? 1)];
    const beds = await Promise.all(sources.map(cellsOf));
    const point = world.querySelector(".wide") ? onTrack(beds, clicked, reach) : clicked;
    if (ends.length !== 1) ends = [point];
    else ends = apart(point, ends[0]) < reach ? [] : [ends[0], point];
    mark();
    if (ends.length === 2) draw(beds);
  };
  const clear = () => {
    ends = [];
    mark();
  };

  /** @type {MouseEvent | null} */
  let pressed = null;
  sheet.addEventListener("pointerdown", (event) => (pressed = event));
  sheet.addEventListener("click", ({ clientX, clientY, detail }) => {
    const isDrag = pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > AIM / 2;
    // A double click zooms. Its first half has set an end, which is taken back.
    if (detail === 2) ends = ends.slice(0, -1);
    if (detail < 2 && !isDrag) pick(clientX, clientY);
    else mark();
  });
  sheet.addEventListener("keydown", ({ key }) => {
    const { x, y, width, height } = sheet.getBoundingClientRect();
    if (key === "Enter") pick(x + width / 2, y + height / 2);
    if (key === "Escape") clear();
  });
  panel.querySelector("button")?.addEventListener("click", clear);
}

for (const map of document.querySelectorAll("figure")) {
  const [world, panel] = [map.querySelector(".world"), map.querySelector(".profile")];
  if (world instanceof SVGGElement && panel instanceof HTMLElement) offerProfiles(map, world, panel);
}
