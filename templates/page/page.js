// The page reads without any of this. Text is only ever set through textContent.
"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function showTips() {
  const tip = document.body.appendChild(make("div", { id: "tip", hidden: true }));
  for (const title of all("svg title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }
  function follow(event) {
    const mark = event.target.closest?.("[data-tip]");
    tip.hidden = !mark;
    if (!mark) return;
    tip.textContent = mark.dataset.tip;
    tip.style.left = "0";
    const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - tip.offsetWidth - 6);
    const below = event.clientY + 18 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(4, left)}px`;
    tip.style.top = `${below ? event.clientY + 18 : event.clientY - tip.offsetHeight - 10}px`;
  }
  addEventListener("pointermove", follow);
  addEventListener("pointerdown", follow);
  addEventListener("scroll", () => (tip.hidden = true));
}

// Folding goes by the rows as they now stand, so it is redone after each sort or filter.
function refold(frame) {
  const table = frame.querySelector("table[data-shown]");
  if (!table) return;
  const rows = [...table.tBodies[0].rows].filter((row) => !row.hidden);
  const shown = Number(table.dataset.shown);
  rows.forEach((row, index) => row.classList.toggle("extra", index >= shown));
  const button = frame.querySelector(".unfold");
  const folded = frame.classList.contains("folded");
  button.hidden = rows.length <= shown;
  button.ariaExpanded = String(!folded);
  button.textContent = folded ? `Show all ${rows.length.toLocaleString("en")} rows` : `Show the first ${shown} rows`;
}

function makeFoldable(frame) {
  frame.classList.add("foldable", "folded");
  const button = frame.appendChild(make("button", { type: "button", className: "unfold" }));
  button.addEventListener("click", () => {
    const folded = frame.classList.toggle("folded");
    refold(frame);
    if (folded) button.scrollIntoView({ block: "nearest" });
  });
  refold(frame);
}

function makeSortable(frame) {
  const body = frame.querySelector("tbody");
  const headings = all("th", frame);
  const alphabet = new Intl.Collator("en", { numeric: true });
  headings.forEach((heading, column) => {
    const button = make("button", { type: "button", textContent: heading.textContent });
    heading.replaceChildren(button);
    heading.addEventListener("click", () => {
      const ascending = heading.getAttribute("aria-sort") !== "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      const order = (a, b) =>
        "sort" in a.dataset ? a.dataset.sort - b.dataset.sort : alphabet.compare(a.textContent, b.textContent);
      const rows = [...body.rows].sort((a, b) => (ascending ? 1 : -1) * order(a.cells[column], b.cells[column]));
      body.append(...rows);
      refold(frame);
    });
  });
  if (body.rows.length <= 25) return;
  const filter = make("input", { type: "search", className: "filter", placeholder: "Filter", ariaLabel: "Filter" });
  filter.addEventListener("input", () => {
    const wanted = filter.value.trim().toLowerCase();
    for (const row of body.rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
    refold(frame);
  });
  frame.before(filter);
}

function unfoldOnDemand() {
  function reveal(hash) {
    let details = document.getElementById(hash.slice(1))?.closest("details");
    for (; details; details = details.parentElement.closest("details")) details.open = true;
  }
  reveal(location.hash);
  for (const link of all('a[href^="#"]')) link.addEventListener("click", () => reveal(link.hash));
  let folded = [];
  addEventListener("beforeprint", () => (folded = all("details:not([open])")).forEach((one) => (one.open = true)));
  addEventListener("afterprint", () => folded.forEach((one) => (one.open = false)));
}

showTips();
all(".scroll.long").forEach(makeFoldable);
all(".sortable").forEach(makeSortable);
unfoldOnDemand();
