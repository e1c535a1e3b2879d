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
    });
  });
  if (body.rows.length <= 25) return;
  const filter = make("input", { type: "search", className: "filter", placeholder: "Filter", ariaLabel: "Filter" });
  filter.addEventListener("input", () => {
    const wanted = filter.value.trim().toLowerCase();
    for (const row of body.rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
  });
  frame.before(filter);
}

function makeZoomable(map) {
  const { width, height } = map.viewBox.baseVal;
  let [zoom, x, y] = [1, width / 2, height / 2];
  const clamp = (middle, size) => Math.min(Math.max(middle, size / zoom / 2), size - size / zoom / 2);
  function show() {
    [x, y] = [clamp(x, width), clamp(y, height)];
    const [across, down] = [width / zoom, height / zoom];
    map.setAttribute("viewBox", `${x - across / 2} ${y - down / 2} ${across} ${down}`);
    map.style.setProperty("--zoom", zoom);
    map.classList.toggle("zoomed", zoom > 1);
  }
  const buttons = make("div", { className: "zoom" });
  for (const [textContent, ariaLabel, factor] of [["+", "Zoom in", 2], ["−", "Zoom out", 0.5]]) {
    buttons.appendChild(make("button", { type: "button", textContent, ariaLabel })).addEventListener("click", () => {
      zoom = Math.min(8, Math.max(1, zoom * factor));
      show();
    });
  }
  map.before(buttons);
  map.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    const scale = width / zoom / map.clientWidth;
    [x, y] = [x - event.movementX * scale, y - event.movementY * scale];
    show();
  });
}

function unfoldOnDemand() {
  function reveal(hash) {
    const target = document.getElementById(hash.slice(1));
    if (target?.tagName === "DETAILS") target.open = true;
  }
  reveal(location.hash);
  for (const link of all('a[href^="#"]')) link.addEventListener("click", () => reveal(link.hash));
  let folded = [];
  addEventListener("beforeprint", () => (folded = all("details:not([open])")).forEach((one) => (one.open = true)));
  addEventListener("afterprint", () => folded.forEach((one) => (one.open = false)));
}

showTips();
all(".sortable").forEach(makeSortable);
all(".network").filter((map) => all(".node", map).length > 20).forEach(makeZoomable);
unfoldOnDemand();
