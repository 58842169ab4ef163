// The Predict view: the form, and the answer that follows it.

import { ask, download, inTurn } from "./api.js";
import { Chart } from "./chart.js";
import { sweepChart, widthChart } from "./curves.js";
import {
  announce,
  byId,
  fill,
  html,
  inputTable,
  paragraphs,
  settled,
  table,
  toast,
  warningList,
} from "./dom.js";
import { CaseForm } from "./form.js";
import { readLink, writeLink } from "./link.js";
import { MOST_PINS, freeSlot, pinTable } from "./pins.js";
import { drawSketch } from "./sketch.js";

export class PredictView {
  /** The terms and the answer on the screen; null while the form has none. */
  shown = null;
  #pins = [];
  #axis;
  #form;
  #curve = new Chart(byId("curve"));
  #sweep = new Chart(byId("sweep"));
  #noSweep = html("p", { class: "hint" });
  #ask = inTurn(
    "predict",
    (answer, terms) => this.#show(answer, terms),
    (error) => this.#refuse(error),
  );
  // Browsers ignore a page that rewrites its address as often as a slider moves.
  #linkSoon = settled(() => this.#link(), 250);

  constructor(model) {
    const link = readLink();
    this.#axis = link.axis;
    this.#form = new CaseForm(byId("case"), model, () => {
      this.#ask(this.#form.terms);
      this.#linkSoon();
    });
    byId("sweep").after(this.#noSweep);
    this.#listen();
    this.#form.load(link.terms ?? model.start);
    this.#restorePins(link.pins.slice(0, MOST_PINS));
  }

  #listen() {
    const save = (name) => () => download("predict", { body: this.#form.terms }, name);
    byId("csv").addEventListener("click", save("covercrack-curve.csv"));
    byId("report").addEventListener("click", save("covercrack-report.html"));
    byId("pin").addEventListener("click", () => this.#pin());
    byId("share").addEventListener("click", () => this.#share());
    byId("axis").querySelector(`[value=${this.#axis}]`).checked = true;
    byId("axis").addEventListener("change", ({ target }) => {
      this.#axis = target.value;
      this.#compare();
      this.#link();
    });
    byId("peek").addEventListener("click", () => byId("answer").scrollIntoView());
    const hidePeek = (entries) => byId("peek").classList.toggle("away", entries.at(-1).isIntersecting);
    new IntersectionObserver(hidePeek, { rootMargin: "0px 0px -200px" }).observe(byId("answer"));
  }

  async #restorePins(all) {
    for (const terms of all) {
      try {
        const answer = await ask("predict", { body: terms });
        const slot = freeSlot(this.#pins);
        if (slot) this.#setPins([...this.#pins, { terms, answer, ...slot }]);
      } catch (error) {
        fill(byId("page-error"), `A pin in the link is left out. ${error.message}`);
      }
    }
  }

  #pin() {
    const slot = freeSlot(this.#pins);
    if (slot) this.#setPins([...this.#pins, { ...this.shown, ...slot }]);
    toast(
      slot
        ? `Kept as ${slot.label}. Change an input to compare.`
        : `There is room for ${MOST_PINS} pins. Remove one first.`,
    );
  }

  #setPins(pins) {
    this.#pins = pins;
    this.#compare();
    this.#link();
  }

  #link() {
    writeLink({ terms: this.#form.terms, axis: this.#axis, pins: this.#pins.map((pin) => pin.terms) });
  }

  async #share() {
    this.#link();
    try {
      await navigator.clipboard.writeText(location.href);
      toast("The link is copied. It opens this case wherever this server can be reached.");
    } catch {
      toast("Copy the link from the address bar: it holds this case.");
    }
  }

  #show(answer, terms) {
    this.shown = { answer, terms };
    this.#form.answered(answer);
    this.#mark(null);
    byId("prediction").hidden = false;
    drawWords(answer);
    drawSketch(byId("sketch"), answer);
    this.#compare();
  }

  #refuse({ message }) {
    this.shown = null;
    this.#form.refused(message);
    this.#mark(message);
    peek(html("strong", { class: "badge", "data-verdict": "not met" }, "No answer"), message);
  }

  /** An answer to earlier inputs must not pass for the present one. */
  #mark(error) {
    fill(byId("predict-error"), error);
    byId("prediction").classList.toggle("stale", Boolean(error));
    byId("prediction").inert = Boolean(error);
  }

  #compare() {
    if (!this.shown) return;
    const { answer } = this.shown;
    const sweep = sweepChart(answer, this.#pins);
    byId("sweep").hidden = !sweep;
    fill(this.#noSweep, !sweep && answer.sweep.absent).hidden = Boolean(sweep);
    if (sweep) this.#sweep.show(sweep);
    const restore = (pin) => {
      this.#form.load(pin.terms);
      byId("pin").focus({ preventScroll: true });
    };
    const remove = (pin) => {
      this.#setPins(this.#pins.filter((other) => other !== pin));
      byId("pin").focus({ preventScroll: true });
    };
    fill(byId("pins"), pinTable(this.#pins, answer, { restore, remove }));
    this.#curve.show(widthChart(answer, this.#pins, this.#axis));
  }
}

function peek(badge, text) {
  fill(byId("peek"), badge, html("span", {}, text)).hidden = false;
}

function drawWords(answer) {
  const { verdict, headline, warnings } = answer;
  const count = warnings.length ? `${warnings.length} warning${warnings.length > 1 ? "s" : ""} below.` : "";
  fill(byId("verdict"), verdict).dataset.verdict = verdict;
  fill(byId("headline"), `${headline} `, html("span", { class: "count" }, count));
  peek(html("strong", { class: "badge", "data-verdict": verdict }, verdict), `${headline} ${count}`);
  announce([verdict && `Verdict: ${verdict}.`, headline, ...warnings].filter(Boolean).join(" "));
  const keyFigure = ([label, value, interval]) =>
    html(
      "div",
      {},
      html("dt", {}, label),
      html("dd", {}, value, html("small", {}, interval && `95 %: ${interval}`)),
    );
  fill(byId("figures"), answer.figures.map(keyFigure));
  fill(byId("warnings"), warningList(warnings));
  fill(
    byId("results"),
    table(["Result", "Prediction", "95 % interval"], answer.result_rows),
    table(["For comparison", "Penetration", "Corrosion time"], answer.comparison_rows),
  );
  fill(byId("inputs"), inputTable(answer.input_rows));
  fill(byId("notes"), paragraphs(answer.notes));
}
