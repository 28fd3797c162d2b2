// Gives the coordinates and the layer's value under the pointer.

const UNKNOWN = -32768;

/** @type {WeakMap<Element, Promise<Int16Array>>} */
const unpacked = new WeakMap();

/**
 * Undoes `readings` in image.rs.
 * @param {string} text
 */
async function unpack(text) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const counts = new Int16Array(bytes.length / 2);
  for (let cell = 0; cell < counts.length; cell++) {
    counts[cell] = (counts[cell - 1] ?? 0) + bytes[cell] + 256 * bytes[cell + counts.length];
  }
  return counts;
}

/**
 * The raster of a layer: the column and row of a point on the unzoomed sheet, whole in a cell's middle, and the
 * value of a cell, NaN where it is not known.
 * @param {SVGElement} layer
 */
export async function cellsOf(layer) {
  const pending = unpacked.get(layer) ?? unpack(layer.dataset.values ?? "");
  unpacked.set(layer, pending);
  const [counts, columns, step] = [await pending, Number(layer.dataset.columns), Number(layer.dataset.step)];
  const [left, top, width, height] = (layer.dataset.box ?? "").split(" ").map(Number);
  return {
    /** @type {(point: { x: number, y: number }) => number[]} */
    place: ({ x, y }) => [((x - left) / width) * columns - 0.5, ((y - top) / height) * (counts.length / columns) - 0.5],
    /** @type {(column: number, row: number) => number} */
    value: (column, row) => {
      const count = column >= 0 && column < columns ? (counts[row * columns + column] ?? UNKNOWN) : UNKNOWN;
      return count === UNKNOWN ? NaN : count * step;
    },
  };
}

/**
 * @param {SVGElement} layer
 * @param {DOMPoint} point on the unzoomed sheet
 */
async function valueAt(layer, point) {
  const [{ unit, zero, step }, cells] = [layer.dataset, await cellsOf(layer)];
  const [column, row] = cells.place(point).map(Math.round);
  const value = cells.value(column, row);
  if (Number.isNaN(value)) return ": not known";
  if (value === 0 && zero) return `: ${zero}`;
  return `: ${value.toFixed(Math.max(0, Math.round(-Math.log10(Number(step))))).replace("-", "−")} ${unit}`;
}

for (const map of document.querySelectorAll("figure")) {
  const [world, output] = [map.querySelector(".world"), map.querySelector("output")];
  if (!(world instanceof SVGGElement && output)) continue;
  const unit = Number(map.dataset.metres) / Number(map.dataset.metresPerUnit);
  /** @param {MouseEvent} event */
  const read = async (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(world.getScreenCTM()?.inverse());
    const [x, y] = [Number(map.dataset.west) + point.x * unit, Number(map.dataset.north) - point.y * unit];
    const layer = world.querySelector(".on[data-values]");
    const value = layer instanceof SVGElement ? await valueAt(layer, point) : "";
    output.value = `${x.toFixed(0)} E, ${y.toFixed(0)} N${value}`;
  };
  world.ownerSVGElement?.addEventListener("pointermove", read);
  world.ownerSVGElement?.addEventListener("pointerdown", read);
}
