// Pans and zooms each map, and draws its coordinates and scale bar. Lengths are in the pixels of its view box.

import { roundBelow, spell } from "./numbers.js";

const MOST_ZOOM = 64;
/** The pixels that a place needs for its label. */
const LABEL_ROOM = 34;

/**
 * @param {HTMLElement} map
 * @param {SVGSVGElement} svg
 * @param {Element} world
 * @param {Element} margin
 */
function animate(map, svg, world, margin) {
  const { width, height } = svg.viewBox.baseVal;
  const [west, north, metres, metresPerUnit, room] = ["west", "north", "metres", "metresPerUnit", "room"].map(
    (name) => Number(map.dataset[name]),
  );
  // The point of the unzoomed sheet that lies in the top left corner.
  let [left, top, zoom] = [0, 0, 1];

  function draw() {
    left = Math.min(Math.max(left, 0), width - width / zoom);
    top = Math.min(Math.max(top, 0), height - height / zoom);
    world.setAttribute("transform", `scale(${zoom}) translate(${-left} ${-top})`);
    map.style.setProperty("--shrink", String(1 / zoom));
    map.classList.toggle("zoomed", zoom > 1);
    map.classList.toggle("close", zoom > 3);
    map.classList.toggle("crowded", room * zoom < LABEL_ROOM);

    const unit = metres / metresPerUnit / zoom;
    const [x0, y0, step] = [west + left * zoom * unit, north - top * zoom * unit, roundBelow(230 * unit)];
    let marks = "";
    for (let index = Math.ceil((x0 + 45 * unit) / step); index * step < x0 + (width - 40) * unit; index++) {
      const x = (index * step - x0) / unit;
      marks += `<path d="M${x} 0v5"/><text x="${x}" y="17">${spell(index * step)} E</text>`;
    }
    for (let index = Math.floor((y0 - 50 * unit) / step); index * step > y0 - (height - 50) * unit; index--) {
      const y = (y0 - index * step) / unit;
      marks += `<path d="M0 ${y}h5"/><text transform="rotate(-90)" x="${-y}" y="17">${spell(index * step)} N</text>`;
    }
    const length = roundBelow((170 * metres) / zoom);
    const pixels = (length * zoom) / metres;
    const label = length < 1000 ? `${spell(length)} m` : `${spell(length / 1000)} km`;
    marks += `<path class="bar" d="M36 ${height - 15}v5h${pixels}v-5"/>`;
    margin.innerHTML = `${marks}<text x="${36 + pixels / 2}" y="${height - 15}">${label}</text>`;
  }

  /**
   * Keeps the point `x`, `y` of the view where it is.
   * @param {number} factor
   */
  function zoomBy(factor, { x, y } = { x: width / 2, y: height / 2 }) {
    const next = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
    [left, top, zoom] = [left + x / zoom - x / next, top + y / zoom - y / next, next];
    draw();
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  function panBy(right, down) {
    [left, top] = [left + right / zoom, top + down / zoom];
    draw();
  }

  /** @param {MouseEvent} event */
  const pointed = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());

  /** @type {DOMPoint | null} */
  let grip = null;
  svg.addEventListener("pointerdown", (event) => (grip = pointed(event)));
  svg.addEventListener("pointermove", (event) => {
    if (!grip || event.buttons !== 1) return;
    const point = pointed(event);
    if (!svg.hasPointerCapture(event.pointerId) && Math.hypot(point.x - grip.x, point.y - grip.y) < 4) return;
    // With the pointer captured, the click that ends a drag chooses no place.
    svg.setPointerCapture(event.pointerId);
    panBy(grip.x - point.x, grip.y - point.y);
    grip = point;
  });
  addEventListener("pointerup", () => (grip = null));
  svg.addEventListener("dblclick", (event) => zoomBy(2, pointed(event)));
  svg.addEventListener(
    "wheel",
    (event) => {
      // A bare wheel scrolls the page, until the reader has zoomed in.
      if (!event.ctrlKey && !event.metaKey && zoom === 1) return;
      event.preventDefault();
      zoomBy(2 ** (-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 60, 0.5)), pointed(event));
    },
    { passive: false },
  );

  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    ArrowLeft: () => panBy(-60, 0),
    ArrowRight: () => panBy(60, 0),
    ArrowUp: () => panBy(0, -60),
    ArrowDown: () => panBy(0, 60),
    "+": () => zoomBy(2),
    "-": () => zoomBy(0.5),
  };
  svg.addEventListener("keydown", (event) => {
    const action = keys[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  for (const button of map.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(Number(button.getAttribute("data-zoom"))));
  }
  draw();
}

for (const map of document.querySelectorAll("figure")) {
  const [svg, world, margin] = [map.querySelector("svg"), map.querySelector(".world"), map.querySelector(".margin")];
  if (svg && world && margin) animate(map, svg, world, margin);
}
