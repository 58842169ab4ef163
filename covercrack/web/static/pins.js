// Cases kept for comparison. A pin is {terms, answer, look, label}.

import { swatch } from "./chart.js";
import { button, figure, html, sentence, table, words } from "./dom.js";

const SLOTS = [
  { label: "Pin A", look: "green dashed" },
  { label: "Pin B", look: "purple chain" },
  { label: "Pin C", look: "amber dotted" },
];
export const MOST_PINS = SLOTS.length;

/** The label and look that no pin has yet, if any. */
export const freeSlot = (pins) => SLOTS.find(({ label }) => !pins.some((pin) => pin.label === label));

const called = (name) => ({ years: "age", initiation_years: "corrosion from" })[name] ?? words(name);

/** How a pin differs from the answer: its classes, and inputs that do not merely follow from those. */
function differences(pinned, answer) {
  const classes = ["concrete", "exposure"].filter((name) => pinned[name] !== answer[name]);
  const inputs = Object.entries(pinned.inputs).filter(([name, { value, origin }]) => {
    const other = answer.inputs[name];
    const follows = classes.length && origin === "derived" && other?.origin !== "given";
    return value !== other?.value && !follows;
  });
  const said = [
    ...classes.map((name) => pinned[name] ?? `no ${name} class`),
    ...inputs.map(([name, { value, unit }]) => `${called(name)} ${figure(value, 4)} ${unit}`.trim()),
    ...Object.keys(answer.inputs)
      .filter((name) => !(name in pinned.inputs) && answer.inputs[name].origin === "given")
      .map((name) => `no ${called(name)}`),
  ];
  return said.join(", ") || "the same as this case";
}

export function pinTable(pins, answer, { restore, remove }) {
  if (!pins.length) return null;
  const action = (text, act, pin) =>
    button(text, () => act(pin), { class: "plain", "aria-label": `${text} ${pin.label}` });
  const row = (pin) => [
    [swatch(pin), `${pin.label}: ${differences(pin.answer, answer)}`],
    html(
      "span",
      {},
      pin.answer.verdict && html("strong", {}, `${sentence(pin.answer.verdict)}. `),
      pin.answer.headline,
      pin.answer.warnings.map((warning) => html("small", {}, `Warning: ${warning}`)),
    ),
    html("span", {}, action("Open", restore, pin), action("Remove", remove, pin)),
  ];
  return table(["Pinned", "Answer", html("span", { class: "unseen" }, "Actions")], pins.map(row), "pins");
}
