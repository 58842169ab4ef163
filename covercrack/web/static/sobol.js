// The Sensitivity view: a Sobol study over ranges that the user chooses.

import { download, newestOnly } from "./api.js";
import { Chart } from "./chart.js";
import {
  announce,
  button,
  byId,
  card,
  fill,
  html,
  inputTable,
  numberInput,
  sentence,
  svg,
  table,
  typed,
  warningList,
  words,
} from "./dom.js";
import { roundUp } from "./scale.js";

const LOOKS = [
  "blue",
  "rust dashed",
  "green chain",
  "amber dotted",
  "purple",
  "sky dashed",
  "ink chain",
  "grey dotted",
];

/** `present` gives the answer of the Predict view, if it has one. */
export function startSobol(model, present) {
  const rows = model.ranges.map((range) =>
    rangeRow(
      range,
      model.fields.find(({ name }) => name === range.name),
    ),
  );
  byId("ranges").append(...rows.map((row) => row.element));
  for (let samples = 128; samples <= model.samples.most; samples *= 2) {
    byId("samples").append(html("option", { selected: samples === model.samples.usual }, String(samples)));
  }
  const run = newestOnly("sobol", show, (error) => setState({ error: error.message }));
  byId("study").addEventListener("submit", (event) => {
    event.preventDefault();
    const answer = present();
    if (!answer)
      return setState({ error: "The case under Predict has no answer. Mend it first: the study uses it." });
    const inputs = Object.fromEntries(rows.map(({ name, read }) => [name, read() ?? answer.case[name]]));
    inputs.current_density ??= answer.case.current_density;
    setState({ running: true });
    run({ body: { inputs, limit: answer.limit_mm, samples: Number(byId("samples").value) } });
  });
  byId("stop").addEventListener("click", () => {
    run(null);
    setState({});
    byId("run").focus();
  });
}

function rangeRow({ name, unit, low, high, log }, { label }) {
  const ends = Object.entries({ from: low, to: high }).map(([end, value]) =>
    numberInput({ value, "aria-label": `${label} ${end}` }),
  );
  const onchange = () => ends.forEach((end) => (end.disabled = !tick.checked));
  const tick = html("input", { type: "checkbox", checked: true, onchange });
  const scale = html("span", { class: "hint" }, [unit, log && "log"].filter(Boolean).join(", "));
  return {
    name,
    element: html("div", { class: "span" }, html("label", {}, tick, label), ends[0], "to", ends[1], scale),
    read: () =>
      tick.checked
        ? { distribution: log ? "loguniform" : "uniform", low: typed(ends[0]), high: typed(ends[1]) }
        : null,
  };
}

function setState({ running = false, done = false, error = null }) {
  fill(byId("sobol-error"), error);
  byId("running").hidden = byId("stop").hidden = !running;
  byId("sobol-empty").hidden = done;
  byId("indices").hidden = !done;
  if (done) byId("indices").firstElementChild.scrollIntoView({ block: "nearest" });
  if (error) byId("sobol-error").scrollIntoView({ block: "nearest" });
}

function show(result, request) {
  const save = (text, name) => button(text, () => download("sobol", request, name));
  const actions = [save("CSV", "covercrack-sobol.csv"), save("Report", "covercrack-sobol.html")];
  const plainly = (text) => text.replace(/\w+/g, (word) => (word in result.inputs ? words(word) : word));
  const findings = result.findings.map(plainly);
  fill(
    byId("indices"),
    outputCard(result, html("div", { class: "actions" }, actions)),
    card(
      html("h2", {}, "Findings"),
      html(
        "ul",
        { class: "findings" },
        findings.map((text) => html("li", {}, text)),
      ),
      html("div", { class: "warnings" }, warningList(result.warnings.map(plainly))),
    ),
    result.along_curve && alongCard(result.along_curve),
    card(
      html("h2", {}, "Inputs used"),
      inputTable(result.input_rows.slice(1)),
      html("p", { class: "hint" }, result.provenance),
      html("p", { class: "hint" }, result.notes.join(" ")),
    ),
  );
  setState({ done: true });
  announce(`The study is done. ${findings.join(" ")}`);
}

/** The indices of one output at a time. */
function outputCard({ outputs, headings, key, warnings }, actions) {
  const names = Object.keys(outputs);
  const [ranking, heading] = [html("div"), html("p", { class: "notes" })];
  const options = names.map((name) => html("option", { value: name }, sentence(outputs[name].label)));
  const choice = html("select", { id: "output", onchange: draw }, options);
  function draw() {
    const found = outputs[choice.value];
    const count = warnings.length > 0 && html("span", { class: "count" }, "Read the warnings below.");
    fill(heading, `${sentence(headings[choice.value])}. `, count);
    fill(ranking, !found.withheld && indexTable(found));
  }
  choice.value = names.find((name) => !outputs[name].withheld) ?? names[0];
  draw();
  const title = html("h2", { class: "actions" }, html("label", { for: "output" }, "What governs"), choice);
  const legend = html("p", { class: "hint" }, `Thick bars are total indices, thin ones first order. ${key}`);
  return card(html("div", { class: "bar" }, title, actions), heading, ranking, legend);
}

function indexTable(found) {
  const fixed = (value) => value?.toFixed(2).replace("-0.00", "0.00") ?? "unknown";
  const row = (factor) => [
    sentence(words(factor)),
    bars(found, factor),
    fixed(found.total[factor]),
    `± ${fixed(found.total_margin[factor])}`,
    `± ${fixed(found.total_surrogate[factor])}`,
    fixed(found.first[factor]),
  ];
  const header = ["Input", "Share of the variance", "Total", "Sampling", "Surrogate", "First order"];
  return table(header, found.ranking.map(row), "bars");
}

function bars(found, factor) {
  const share = (value) => `${100 * Math.min(Math.max(value, 0), 1)}%`;
  const [total, margin] = [found.total[factor], found.total_margin[factor]];
  return svg(
    "svg",
    { "aria-hidden": "true" },
    svg("rect", { class: "blue", width: share(total), height: 11, rx: 2 }),
    svg("rect", { class: "sky", y: 13, width: share(found.first[factor]), height: 6, rx: 2 }),
    svg("line", { x1: share(total - margin), x2: share(total + margin), y1: 5.5, y2: 5.5 }),
  );
}

function alongCard({ penetration_um: x, total }) {
  const element = html("div", { class: "chart" });
  const series = Object.entries(total).map(([factor, y], k) => ({
    x,
    y,
    look: LOOKS[k % LOOKS.length],
    label: words(factor),
  }));
  new Chart(element).show({
    description: "Each input's total index of the crack width, against penetration.",
    x: { label: "Penetration", unit: "µm", low: x[0], high: x.at(-1), log: true },
    y: { label: "Total index", high: roundUp(Math.max(...Object.values(total).flat())) },
    series,
  });
  return card(html("h2", {}, "What governs the width, early and late"), element);
}
