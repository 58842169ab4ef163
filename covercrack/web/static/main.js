// Load the model, start the views, and switch between them.

import { ask } from "./api.js";
import { startCorrect } from "./correct.js";
import { byId, fill } from "./dom.js";
import { PredictView } from "./predict.js";
import { startSobol } from "./sobol.js";

function showView() {
  const views = [...document.querySelectorAll("[data-view]")];
  const chosen = views.find((view) => `#${view.dataset.view}` === location.hash) ?? views[0];
  for (const view of views) view.hidden = view !== chosen;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${chosen.dataset.view}` ? "page" : null;
  }
}

try {
  const model = await ask("model");
  fill(byId("about"), `covercrack ${model.version} · Model: ${model.model} ·`);
  const predict = new PredictView(model);
  startSobol(model, () => predict.shown?.answer);
  startCorrect(model);
  addEventListener("hashchange", showView);
  showView();
} catch (error) {
  fill(byId("page-error"), error.message);
}
