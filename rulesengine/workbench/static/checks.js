// Every check's result, with the way to its worst cell.

import { isCurrent, look, view } from "./answers.js";
import { button, byId, fill, h } from "./dom.js";
import { emit, on } from "./events.js";
import { differing } from "./examples.js";
import { explain } from "./explain.js";
import { listed, mark } from "./problems.js";
import { inStates, openPoint, stateTable } from "./verdict.js";

const SIGNS = { passed: "✓", failed: "✗", warning: "!", "not shown": "?", "not applicable": "–" };

const opened = new Set();
const ifCurrent = (act) => () => isCurrent("checks") && act();

function worstCell({ name, status, worst }) {
  const show = () => {
    emit("show-results");
    look({ policy: { ...view.policy, ...worst.policy }, table: `check.${name}` });
  };
  const why = () => explain({ check: name }, worst.policy);
  const rows = Object.entries(worst.values).map(([text, value]) =>
    h("tr", {}, h("th", { scope: "row" }, text), h("td", {}, button(value, ifCurrent(why), { class: "figure" }))),
  );
  const which = status === "passed" ? "closest" : "worst";
  return [
    worst.where && h("p", {}, `The ${which} cell is at ${worst.where}`),
    h("table", {}, h("tbody", {}, rows)),
    h(
      "p",
      { class: "tools" },
      button(`Go to the ${which} cell`, ifCurrent(show), { class: "link", "data-key": `worst ${name}` }),
      button("Show the working", ifCurrent(why), { class: "link" }),
    ),
  ];
}

function check(result) {
  const { name, status, label, cite, message, tally, worst, states, proved } = result;
  const sampled = status === "passed" && !proved;
  const wrong = ["failed", "warning"].includes(status); // what is not shown is told as an open point
  const onclick = () => opened.delete(name) || opened.add(name);
  const sign = h("span", { class: "sign", role: "img", "aria-label": status }, SIGNS[sampled ? "not shown" : status]);
  return h(
    "details",
    { class: `check-result ${status.replace(" ", "-")}`, "data-name": name, open: wrong || opened.has(name) },
    h("summary", { "data-key": `check ${name}`, onclick }, sign, h("span", {}, label)),
    h("p", { class: "quiet" }, [inStates(states), cite, tally, sampled && "not proved between them"].filter(Boolean).join(" · ")),
    wrong && message && h("p", {}, message),
    worst && worstCell(result),
  );
}

on("checks", ({ checks, examples, scope, coverage, problems, states, open_points: points, gaps }) => {
  mark(problems);
  const having = (...statuses) =>
    statuses.flatMap((wanted) => checks.filter(({ status }) => status === wanted)).map(check);
  const tried = h(
    "details",
    { class: "quiet" },
    h("summary", {}, "What these checks cover"),
    [...scope, ...coverage].map((line) => h("p", {}, line)),
  );
  fill(
    byId("checks"),
    problems.map(listed),
    stateTable(states),
    having("failed"),
    points.map(openPoint),
    having("warning"),
    gaps.map(listed),
    examples.length > 0 && differing(examples),
    having("passed", "not shown", "not applicable"),
    coverage.length > 0 && tried,
  );
});
