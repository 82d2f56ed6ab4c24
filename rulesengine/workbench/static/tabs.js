// A row of tabs, each showing the element named by its aria-controls.

export function tabs(list, chosen) {
  const all = [...list.querySelectorAll("[role=tab]")];

  function select(name) {
    for (const tab of all) {
      const selected = tab.dataset.tab === name;
      tab.setAttribute("aria-selected", selected);
      tab.tabIndex = selected ? 0 : -1;
      document.getElementById(tab.getAttribute("aria-controls")).hidden = !selected;
    }
    chosen(name);
  }

  all.forEach((tab) => {
    tab.addEventListener("click", () => select(tab.dataset.tab));
    tab.addEventListener("keydown", ({ key }) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!move) return;
      const shown = all.filter((each) => !each.hidden);
      const next = shown.at((shown.indexOf(tab) + move) % shown.length);
      next.focus();
      select(next.dataset.tab);
    });
  });
  return select;
}
