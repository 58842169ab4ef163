// The member's form, built from the model. It holds only what the user gave; the server derives the rest.

import { button, figure, fill, html, numberInput, typed } from "./dom.js";
import { stops } from "./scale.js";

export function select({ id, label, options, none, onchange }) {
  const choices = Object.entries({ "": none, ...options }).map(([value, text]) =>
    html("option", { value }, text),
  );
  const control = html("select", { id, onchange }, choices);
  return {
    control,
    row: html("div", { class: "field stacked" }, html("label", { for: id }, label), control),
  };
}

export class CaseForm {
  #terms = {};
  #sliders = new Map();
  #selects = new Map();
  #extras = html("fieldset");
  #model;
  #changed;

  constructor(element, model, changed) {
    this.#model = model;
    this.#changed = changed;
    const groups = new Map(model.fields.map((field) => [field.group, []]));
    for (const offer of model.classes) groups.get(offer.group).push(this.#select(offer));
    for (const field of model.fields) groups.get(field.group).push(this.#slider(field));
    fill(
      element,
      [...groups].map(([title, rows]) => html("fieldset", {}, html("legend", {}, title), rows)),
      this.#extras,
      model.held.length > 0 && html("p", { class: "hint" }, `Fixed in this model: ${model.held.join(", ")}.`),
      html(
        "div",
        { class: "bar" },
        html("span", { class: "hint" }, "Shaded values follow from a class."),
        button("Start again", () => this.load(model.start), { class: "plain" }),
      ),
    );
    element.addEventListener("submit", (event) => event.preventDefault());
  }

  get terms() {
    return { ...this.#terms };
  }

  load(terms) {
    this.#terms = Object.fromEntries(Object.entries(terms).map(([name, value]) => [name, String(value)]));
    for (const [name, slider] of this.#sliders) slider.set(this.#terms[name] ?? "");
    this.#update();
  }

  /** Fill in the values that the answer derived or took as defaults, and spell the classes as it does. */
  answered(answer) {
    for (const [name, slider] of this.#sliders) {
      const used = answer.inputs[name];
      slider.blame(false);
      if (!(name in this.#terms)) slider.suggest(used ? figure(used.value) : "", used?.formula);
    }
    for (const [name, control] of this.#selects) {
      if (name in this.#terms && control.selectedIndex < 0) control.value = answer[name];
    }
  }

  /** Mark the field that an error begins with. */
  refused(message) {
    for (const [name, slider] of this.#sliders) slider.blame(message.startsWith(`${name} `));
  }

  #set(name, value, displaced = []) {
    for (const each of [name, ...displaced]) delete this.#terms[each];
    if (value !== "") this.#terms[name] = value;
    this.#update();
  }

  #update() {
    for (const [name, control] of this.#selects) control.value = this.#terms[name] ?? "";
    const classed = this.#model.classes.filter(({ name }) => name in this.#terms).flatMap(({ sets }) => sets);
    for (const [name, slider] of this.#sliders)
      slider.undo.hidden = !(name in this.#terms && classed.includes(name));
    const extras = Object.keys(this.#terms).filter(
      (name) => !this.#sliders.has(name) && !this.#selects.has(name),
    );
    this.#extras.hidden = !extras.length;
    fill(
      this.#extras,
      html("legend", {}, "Also in the link"),
      extras.map((name) => this.#extra(name)),
    );
    this.#changed();
  }

  #extra(name) {
    const remove = button("Remove", () => this.#set(name, ""), {
      class: "plain",
      "aria-label": `Remove ${name}`,
    });
    return html("p", { class: "extra" }, `${name} = ${this.#terms[name]}`, remove);
  }

  #select({ name, label, options, sets }) {
    const onchange = ({ target }) => this.#set(name, target.value, target.value ? sets : []);
    const { control, row } = select({ id: `case-${name}`, label, options, none: "None", onchange });
    this.#selects.set(name, control);
    return row;
  }

  #slider(field) {
    const slider = new Slider(field, (value) => this.#set(field.name, value));
    this.#sliders.set(field.name, slider);
    return slider.row;
  }
}

/** A number field and a slider for one input. The field also takes values past the slider's ends. */
class Slider {
  #field;
  #stops;
  #number;
  #range;
  #suggested = "";

  constructor(field, changed) {
    const { name, label, unit, meaning } = field;
    const id = `case-${name}`;
    const spoken = unit ? `${label} (${unit})` : label;
    this.#field = field;
    this.#stops = stops(field);
    this.#number = numberInput({ id, "aria-label": spoken, title: meaning, placeholder: "none" });
    this.#range = html("input", {
      type: "range",
      max: this.#stops.length - 1,
      "aria-label": `${label} slider`,
    });
    this.undo = button("↺", () => this.#give("", changed), {
      class: "plain undo",
      title: "Follow the class again",
      "aria-label": `Reset ${label}`,
    });
    const title = html(
      "span",
      { class: "name" },
      html("label", { for: id, title: meaning }, label),
      this.undo,
    );
    this.row = html(
      "div",
      { class: "field" },
      title,
      this.#number,
      html("span", { class: "unit" }, unit),
      this.#range,
    );
    this.#range.addEventListener("input", () =>
      this.#give(figure(this.#stops[this.#range.value], 10), changed),
    );
    this.#number.addEventListener("input", () => {
      this.#place(typed(this.#number));
      this.#describe();
      changed(typed(this.#number));
    });
    this.#number.addEventListener("blur", () => (this.#number.value ||= this.#suggested));
  }

  set(text) {
    this.#number.value = text;
    this.#place(text);
    this.#describe();
  }

  /** Show a value that the user did not give. A field that they have just emptied stays empty to type in. */
  suggest(text, formula) {
    this.#suggested = text;
    this.#number.placeholder = text || "none";
    if (this.#number.value || document.activeElement !== this.#number) this.#number.value = text;
    this.#place(text);
    this.#describe(formula);
  }

  blame(wrong) {
    this.#number.setAttribute("aria-invalid", wrong);
  }

  #give(text, changed) {
    this.set(text);
    if (!text) this.#range.focus();
    changed(text);
  }

  #describe(formula) {
    this.row.classList.toggle("derived", Boolean(formula));
    this.#number.title = formula || this.#field.meaning;
  }

  #place(text) {
    const gaps = this.#stops.map((stop) => Math.abs(stop - Number(text)));
    if (!Number.isNaN(gaps[0])) this.#range.value = gaps.indexOf(Math.min(...gaps));
    this.#range.style.setProperty("--share", `${(100 * this.#range.value) / this.#range.max}%`);
    this.#range.setAttribute("aria-valuetext", text ? `${text} ${this.#field.unit}`.trim() : "none");
  }
}
