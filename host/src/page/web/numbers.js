// Round numbers, and how they are written.

/**
 * The largest of 1, 2 or 5 times a power of ten that is at most `value`.
 * @param {number} value
 */
export function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((factor) => factor * power <= value) ?? 1);
}

/** @param {number} value */
export function spell(value) {
  const text = (value || 0).toLocaleString("en", { useGrouping: Math.abs(value) >= 1e4 });
  return text.replaceAll(",", "\u202f").replace("-", "−");
}
