// Every check's result, with the way to its worst cell.

import { isCurrent, look, view } from "./answers.js";
import { button, byId, fill, h } from "./dom.js";
import { emit, on } from "./events.js";
import { differing } from "./examples.js";
import { explain } from "./explain.js";
import { listed, mark } from "./problems.js";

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
  const { name, status, label, cite, message, tally, worst } = result;
  const wrong = ["failed", "not shown", "warning"].includes(status);
  const onclick = () => opened.delete(name) || opened.add(name);
  const sign = h("span", { class: "sign", role: "img", "aria-label": status }, SIGNS[status]);
  return h(
    "details",
    { class: `check-result ${status.replace(" ", "-")}`, "data-name": name, open: wrong || opened.has(name) },
    h("summary", { "data-key": `check ${name}`, onclick }, sign, h("span", {}, label)),
    h("p", { class: "quiet" }, [cite, tally].filter(Boolean).join(" · ")),
    wrong && message && h("p", {}, message),
    worst && worstCell(result),
  );
}

on("checks", ({ checks, examples, scope, coverage, problems }) => {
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
    having("failed", "not shown", "warning"),
    examples.length > 0 && differing(examples),
    having("passed", "not applicable"),
    coverage.length > 0 && tried,
  );
});
