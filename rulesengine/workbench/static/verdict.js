// The verdict in each state, and the points that were neither shown to hold nor shown to fail.

import { h } from "./dom.js";

const badge = (verdict) => h("b", { class: `badge ${verdict.replace(" ", "-")}` }, verdict);

export const inStates = (states) => (states.length ? `In ${states.join(", ")}` : "");

const stateRow = ({ verdict, states, reasons }) =>
  h(
    "div",
    { role: "row" },
    h("span", { role: "rowheader" }, badge(verdict)),
    h("span", { role: "cell" }, states.join(" "), reasons && h("p", { class: "quiet" }, reasons)),
  );

export const stateTable = (rows) =>
  rows.length > 0 &&
  h("div", { id: "states", role: "table", "aria-label": "The verdict in each state" }, rows.map(stateRow));

export function openPoint({ name, label, text, states, grounds }) {
  const status = grounds ? "settled" : "not shown";
  const sign = h("span", { class: "sign", role: "img", "aria-label": status }, grounds ? "§" : "?");
  return h(
    "details",
    { class: `check-result ${status.replace(" ", "-")}`, open: true },
    h("summary", {}, sign, h("span", {}, label)),
    h("p", { class: "quiet" }, [grounds ? "Settled" : "Not shown", inStates(states)].filter(Boolean).join(" · ")),
    h("p", {}, text),
    grounds && h("p", {}, `The actuary's own grounds: ${grounds}`),
    !grounds && name && h("p", { class: "quiet" }, `Or settle it in the TOML: under [grounds], "${name}" = "…"`),
  );
}
