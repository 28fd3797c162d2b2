// Paints a multibeam's swath on the chart, by its rise over the prediction.

import { state } from "./state.js";
import { element } from "./words.js";

/** In centimetres of rise: where the colours meet. The legend in helm.html has the same. */
const EDGES = [-100, -30, 30, 100];

/**
 * @param {import("./canvas.js").Pen} pen
 * @param {(position: import("./state.js").Point) => import("./state.js").Point} pixel
 * @param {number} pixelsPerMetre
 */
export function paintSwath(pen, pixel, pixelsPerMetre) {
  element("swath-key").hidden = !state.strokes.length;
  const paths = [0, ...EDGES].map(() => new Path2D());
  for (const { nadir, starboard, side, length, first, rises } of state.strokes) {
    const [[x, y], [east, north]] = [pixel(nadir), starboard.map((part) => part * pixelsPerMetre)];
    const reach = (Math.abs(first) + rises.length) * side * pixelsPerMetre;
    if (x < -reach || y < -reach || x > pen.width + reach || y > pen.height + reach) continue;
    const classes = rises.map((rise) => (rise === null ? -1 : EDGES.filter((edge) => rise >= edge).length));
    // A pixel more leaves no seams, and keeps a small object in sight.
    const seam = 0.6 / pixelsPerMetre;
    for (let from = 0, to = 1; from < classes.length; from = to++) {
      while (classes[to] === classes[from]) to++;
      const [left, right] = [(first + from) * side - seam, (first + to) * side + seam];
      const corners = [[left, -seam], [right, -seam], [right, length + seam], [left, length + seam]];
      corners.forEach(([across, on], corner) =>
        paths[classes[from]]?.[corner ? "lineTo" : "moveTo"](x + across * east - on * north, y - across * north - on * east),
      );
    }
  }
  // The shallowest last, on top of any other line.
  for (const index of [2, 1, 0, 3, 4]) {
    pen.context.fillStyle = pen.colour(`rise-${index}`);
    pen.context.fill(paths[index]);
  }
}
