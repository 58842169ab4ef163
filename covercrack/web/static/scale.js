// Round numbers, for axes and sliders.

const tidy = (value) => Number(value.toPrecision(10));

/** The step of 1, 2 or 5 times a power of ten that cuts `length` into at most `count` parts. */
function roundStep(length, count) {
  const power = 10 ** Math.floor(Math.log10(length / count));
  return power * [1, 2, 5, 10].find((factor) => tidy(length / (power * factor)) <= count);
}

function evenly(low, high, count) {
  const step = roundStep(high - low, count);
  const first = Math.ceil(tidy(low / step));
  return Array.from({ length: Math.floor(tidy(high / step)) - first + 1 }, (_, k) =>
    tidy((first + k) * step),
  );
}

function byDecade(low, high, factors) {
  const values = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    values.push(...factors.map((factor) => tidy(factor * 10 ** power)));
  }
  return values.filter((value) => value >= low && value <= high);
}

/** The values at which a slider stops. */
export function stops({ low, high, log }) {
  const factors = [1, 1.1, 1.2, 1.3, 1.5, 1.7, 2, 2.2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9];
  const count = high - low > 20 ? Math.min(100, high - low) : 100; // whole numbers, where there are enough
  const inner = log && high >= 10 * low ? byDecade(low, high, factors) : evenly(low, high, count);
  return [...new Set([low, ...inner, high])];
}

/** The least round number at or above `value`, so that an axis keeps still while a curve moves a little. */
export function roundUp(value) {
  if (!(value > 0)) return 1;
  return byDecade(value, 10 * value, [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8])[0];
}

/** A map from values to pixels, with its ticks. */
export function scale({ low = 0, high, log }, from, to, spacing) {
  const warp = log ? Math.log : (value) => value;
  const place = (value) => from + ((to - from) * (warp(value) - warp(low))) / (warp(high) - warp(low));
  const count = Math.max(3, Math.abs(to - from) / spacing);
  const fine = log && byDecade(low, high, [1, 2, 5]);
  place.ticks = !log ? evenly(low, high, count) : fine.length <= count + 1 ? fine : byDecade(low, high, [1]);
  return place;
}
