// The OpenAPI description as a page, with a form to try each route. It needs nothing from the internet.

import { byId, card, fill, html, prose, table } from "./dom.js";

const JSON_TYPE = "application/json";

function allowed({ enum: names, items, minimum, maximum }) {
  if (minimum != null) return maximum == null ? `from ${minimum}` : `${minimum} to ${maximum}`;
  return (names ?? items?.enum ?? []).join(", ");
}

function keyTable(title, properties = {}) {
  const rows = Object.entries(properties).map(([name, schema]) => [
    html("code", {}, name),
    [schema.type].flat().join(" or "),
    [prose(schema.description), html("small", {}, allowed(schema))],
  ]);
  return (
    rows.length > 0 &&
    html("details", {}, html("summary", {}, title), table(["Key", "Type", "Meaning"], rows))
  );
}

function trial(path, method, content) {
  const example = content?.[JSON_TYPE]?.example;
  const query = html("input", { type: "text", placeholder: "format=json" });
  const body = example
    ? html("textarea", { rows: 2 }, JSON.stringify(example))
    : content && html("input", { type: "file" });
  const output = html("pre", { role: "status", tabindex: 0 });
  async function onsubmit(event) {
    event.preventDefault();
    try {
      const response = await fetch(`.${path}?${query.value}`, {
        method,
        body: example ? body.value : body?.files[0],
      });
      fill(output, `Status ${response.status}\n${await response.text()}`);
    } catch {
      fill(output, "The server does not answer.");
    }
  }
  const fields = content && [html("label", {}, "Query", query), html("label", {}, "Body", body)];
  return [
    html("form", { onsubmit }, fields, html("button", { "aria-label": `Try ${path}` }, "Try it")),
    output,
  ];
}

function route(path, method, { summary, description, parameters = [], requestBody, responses }) {
  const result = responses[200].content[JSON_TYPE].schema;
  return card(
    html("h2", {}, html("code", {}, `${method} ${path}`), summary),
    html("p", {}, prose(description)),
    keyTable("Query", Object.fromEntries(parameters.map(({ name, schema }) => [name, schema]))),
    keyTable("Body", requestBody?.content[JSON_TYPE]?.schema.properties),
    keyTable("Main keys of the result", (result.items ?? result).properties),
    trial(path, method, requestBody?.content),
  );
}

const { info, paths } = await (await fetch("openapi.json")).json();
fill(
  byId("routes"),
  html("p", {}, prose(info.description)),
  Object.entries(paths).map(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => route(path, method.toUpperCase(), operation)),
  ),
);
