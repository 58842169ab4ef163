// The page's address holds the case, the axis and the pins: ?cover=35&axis=years&pin=cover%3D50

const OWN = ["axis", "pin"];

const termsOf = (query) =>
  Object.fromEntries([...query].filter(([name, value]) => value && !OWN.includes(name)));

/** What the address asks for. `terms` is null if it asks for nothing. */
export function readLink() {
  const query = new URLSearchParams(location.search);
  return {
    terms: location.search ? termsOf(query) : null,
    axis: query.get("axis") === "penetration" ? "penetration" : "years",
    pins: query.getAll("pin").map((pin) => termsOf(new URLSearchParams(pin))),
  };
}

export function writeLink({ terms, axis, pins }) {
  const query = new URLSearchParams({ ...terms, axis });
  for (const pin of pins) query.append("pin", new URLSearchParams(pin));
  history.replaceState(null, "", `?${query}${location.hash}`);
}
