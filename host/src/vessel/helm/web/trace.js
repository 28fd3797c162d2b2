// The running trace: astern what was measured against what was expected, and ahead the shallowest likely bed.

import { spell } from "../../../page/web/numbers.js";
import { Pen, roundStep, stretches } from "./canvas.js";
import { state, underWay } from "./state.js";
import { range } from "./words.js";

/**
 * @typedef {import("./state.js").Point} Point
 * @typedef {import("./state.js").Mark} Mark
 */

/** In metres: a smaller span of depth would make noise look like shoals. */
const LEAST_SPAN = 2;

/**
 * The depths at the top and the foot, and between two lines. A limit is taken in if it is near.
 * @param {number[]} depths
 * @param {number[]} limits
 * @param {number} lines
 */
function axis(depths, limits, lines) {
  const span = Math.max(Math.max(...depths) - Math.min(...depths), LEAST_SPAN);
  const near = Math.min(...depths) - 2 * span;
  const all = [...depths, ...limits.filter((limit) => limit > near)];
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const margin = Math.max(LEAST_SPAN - (high - low), 0.1 * span) / 2;
  const step = roundStep(high - low + 2 * margin, lines);
  const half = step / 2;
  return [Math.floor((low - margin) / half) * half, Math.ceil((high + margin) / half) * half, step];
}

/** @param {number} reach The metres that are to show astern and ahead. */
export function drawTrace(reach) {
  const [pen, vessel] = [new Pen("trace"), state.news?.vessel];
  const { width, height, rem } = pen;
  if (!vessel) return pen.hatch([[0, width]]);
  const marks = [...state.marks.filter((mark) => vessel.sailed - mark.sailed <= reach), vessel];
  const ahead = underWay() && state.news?.ahead;
  const steps = (ahead ? ahead.steps.map((it, index) => ({ ...it, on: index * ahead.step, gap: false })) : []).filter(
    (step) => step.on < reach,
  );
  const length = ahead ? ahead.step : 0;

  // A spike, which neither neighbour bears out, is drawn thin and may go off the scale.
  const borneOut = marks.map((mark, index) => {
    const neighbours = [marks[index - 1], marks[index + 1]].flatMap((other) => other?.depth ?? []);
    return { ...mark, depth: Math.max(mark.depth, neighbours.length ? Math.min(...neighbours) : mark.depth) };
  });
  const depths = [...marks.flatMap((mark) => mark.expected?.[0] ?? []), ...steps.flatMap((step) => step.depth ?? [])];
  const limits = [...marks, ...steps].flatMap((it) => it.limit ?? []);
  const [top, foot] = [0.6 * rem, height - 1.3 * rem];
  const lines = Math.max((foot - top) / (1.5 * rem), 2);
  const [low, high, step] = axis([...borneOut.map((mark) => mark.depth), ...depths], limits, lines);
  /** @type {(on: number, metres: number) => Point} */
  const pixel = (on, metres) => [(width / 2) * (1 + on / reach), top + ((foot - top) * (metres - low)) / (high - low)];
  /** @type {(mark: Mark, metres: number) => Point} */
  const astern = (mark, metres) => pixel(mark.sailed - vessel.sailed, metres);
  /** @type {(it: { on: number }, metres: number?) => Point[]} */
  const level = ({ on }, metres) => [pixel(on, Number(metres)), pixel(on + length, Number(metres))];
  /** @param {(step: (typeof steps)[0]) => unknown} keep */
  const bed = (keep) => stretches(steps, keep).map((line) => line.flatMap((it) => level(it, it.depth)));
  /** @type {(line: Point[]) => Point[]} */
  const solid = (line) => [[line[0][0], foot], ...line, [line[line.length - 1][0], foot]];

  const known = bed((it) => it.depth !== null);
  pen.fill(known.map(solid), "bed");
  pen.fill(bed((it) => it.shoal === "shallower").map(solid), "caution");
  pen.fill(bed((it) => it.shoal === "limit").map(solid), "shoal");
  const unknown = steps.filter((it) => it.unknown).map(({ on }) => [on, on + length]);
  pen.hatch([...unknown, [steps.length * length, reach]].map(([from, to]) => [pixel(from, 0)[0], pixel(to, 0)[0]]));
  pen.stroke(known, "soft", 2);

  const charted = stretches(marks, (mark) => mark.expected);
  /** @type {(line: Mark[], margins: number) => Point[]} */
  const expected = (line, margins) =>
    line.map((mark) => astern(mark, Number(mark.expected?.[0]) + margins * Number(mark.expected?.[1])));
  pen.fill(charted.map((line) => [...expected(line, -1), ...expected(line, 1).reverse()]), "band");
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(count * step);
  pen.stroke(ticks.map((metres) => [pixel(-reach, metres), pixel(reach, metres)]), "rule", 1);
  pen.stroke(charted.map((line) => expected(line, 0)), "expected", 2);
  /** @param {{ limit: number? }} it */
  const limited = (it) => it.limit !== null;
  const limit = [
    ...stretches(marks, limited).map((line) => line.map((mark) => astern(mark, Number(mark.limit)))),
    ...stretches(steps, limited).map((line) => line.flatMap((it) => level(it, it.limit))),
  ];
  pen.stroke(limit, "card", 4);
  pen.stroke(limit, "danger", 2.5, [8, 7]);
  /** @param {Mark[]} all */
  const measured = (all) => stretches(all, () => true).map((line) => line.map((mark) => astern(mark, mark.depth)));
  pen.stroke(measured(marks), "soft", 0.6);
  pen.stroke(measured(borneOut), "ink", 2);

  const middle = width / 2;
  pen.stroke([[[middle, 0], [middle, foot]]], "ink", 1.5);
  const hull = [[-0.8, 0], [1, 0], [0.5, 0.55], [-0.7, 0.55]];
  pen.fill([hull.map(([on, down]) => [middle + on * rem, down * rem])], "ink");
  pen.context.clearRect(0, foot + 1, width, height);
  for (const metres of ticks) pen.label(spell(metres), [0.4 * rem, pixel(0, metres)[1]], "left");
  const y = height - 0.55 * rem;
  pen.label(`${range(reach)} astern`, [0.4 * rem, y], "left", "soft");
  pen.label("here", [middle, y], "center", "soft");
  pen.label(`${range(reach)} ahead`, [width - 0.4 * rem, y], "right", "soft");
}
