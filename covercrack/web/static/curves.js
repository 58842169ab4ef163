// What the two charts of a prediction show.

import { figure } from "./dom.js";
import { roundUp } from "./scale.js";

const DAYS_PER_YEAR = 365.25;
/** An age more than this many curve lengths away is left off the axis, which would squeeze the curve. */
const FURTHEST_AGE = 3;

const start = (answer) => answer.inputs.initiation_years.value;

function horizontal(axis, answer, all) {
  if (axis === "penetration") {
    return {
      label: "Penetration",
      unit: "µm",
      of: (each) => each.penetration_um,
      age: answer.penetration_at_age_um,
    };
  }
  const delayed = all.some(start);
  const longest = Math.max(...all.map((each) => each.years.at(-1)));
  const perYear = !delayed && longest > 0 && longest < 1 ? DAYS_PER_YEAR : 1;
  return {
    label: delayed ? "Age" : "Time of corrosion",
    unit: perYear === 1 ? "years" : "days",
    of: (each) => each.years.map((years) => perYear * (start(each) + years)),
    age: answer.age_years == null ? null : perYear * answer.age_years,
  };
}

/** Width against `axis`, for the answer and the pins, which are {answer, look, label}. */
export function widthChart(answer, pins, axis) {
  const all = [answer, ...pins.map((pin) => pin.answer)];
  const { label, unit, of, age } = horizontal(axis, answer, all);
  const corroding = (each) => each.case.current_density > 0;
  const end = Math.max(0, ...all.filter(corroding).map((each) => of(each).at(-1))) || age || 100;
  const showAge = age != null && age <= FURTHEST_AGE * end;
  const high = showAge && age > end ? 1.05 * age : end;
  const line = (each) =>
    corroding(each) ? { x: of(each), y: each.crack_width_mm } : { x: [0, high], y: [0, 0] };
  const band = corroding(answer) && {
    lower: answer.crack_width_lower_mm,
    upper: answer.crack_width_upper_mm,
  };
  const widest = Math.max(
    1.15 * answer.limit_mm,
    ...answer.crack_width_upper_mm,
    ...all.flatMap((a) => a.crack_width_mm),
  );
  return {
    description: `Crack width against ${label.toLowerCase()}. ${answer.headline}`,
    x: { label, unit, high },
    y: { label: "Surface crack width", unit: "mm", high: roundUp(widest) },
    series: [
      { ...line(answer), ...band, look: "blue", label: "This case" },
      ...pins.map(({ answer: pinned, look, label }) => ({ ...line(pinned), look, label })),
    ],
    rules: [
      { y: answer.limit_mm, look: "rust dashed", label: `Limit, ${answer.limit_mm} mm` },
      ...(showAge ? [{ x: age, look: "ink dotted", label: `${answer.age_years} years` }] : []),
    ],
    shade: corroding(answer) && { from: of(answer).at(-1), label: "Not simulated" },
  };
}

/** k_beta against current, or null if the model gives none. */
export function sweepChart(answer, pins) {
  const { current_density: x, windows } = answer.sweep;
  if (!windows.k_beta) return null;
  const current = answer.case.current_density;
  const pinned = pins.filter((pin) => pin.answer.sweep.windows.k_beta);
  const series = [
    { x, ...windows.k_beta, look: "blue", label: "k_beta" },
    windows.k_beta_service && {
      x,
      y: windows.k_beta_service.y,
      look: "ink thin dotted",
      label: "k_beta_service",
    },
    ...pinned.map(({ answer: { sweep }, look, label }) => ({
      x: sweep.current_density,
      y: sweep.windows.k_beta.y,
      look,
      label,
    })),
    { x: [Math.max(current, x[0])], y: [answer.k_beta], look: "blue", dots: true, label: "This case" },
  ].filter(Boolean);
  return {
    description: `k_beta against current density: 1 at ${x[0]} µA/cm², ${figure(windows.k_beta.y.at(-1))} at ${figure(x.at(-1))}.`,
    x: {
      label: "Current density",
      unit: "µA/cm²",
      low: x[0],
      high: Math.max(...series.flatMap((each) => each.x)),
      log: true,
    },
    y: { label: "k_beta", high: roundUp(Math.max(...series.flatMap((each) => each.upper ?? each.y))) },
    series,
  };
}
