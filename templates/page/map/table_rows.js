// Finds what each row of the report's tables is about, from its text, so that any table can select on the map.
function linkTableRows(elements, applications, onSelect) {
  // A page shows any run of white space as one space.
  const plain = (text) => text.replace(/\s+/g, " ").trim();
  const numbers = new Map();
  for (const key of [(element) => element.facts[0], (element) => element.name]) {
    elements.forEach((element, number) => numbers.set(plain(key(element)), number));
  }
  const isNode = (number) => elements[number]?.kind === "node";
  const named = (cell) => numbers.get(plain(cell.textContent)) ?? numbers.get(plain(cell.firstChild?.textContent ?? ""));

  // A state, as in "a + b at 10 Gb/s + c (port 1)", a step, as in "Build a", or "Each of a, b and 5 more".
  function listed(text) {
    const withoutRemark = (part) => part.replace(/ (at [^()]*|\([^()]*\))$/, "").replace(/^(Build|Duplicate|Each of) /, "");
    const parts = text.replace(/ and [\d,]+ more$/, "").split(/ \+ | and |, /);
    const found = parts.map((part) => numbers.get(part) ?? numbers.get(withoutRemark(part)));
    return found.includes(undefined) ? null : [...new Set(found)];
  }

  function subjectOf(row) {
    const cells = [...row.cells].filter((cell) => !cell.classList.contains("n"));
    if (!cells.length || cells[0].querySelector("a")) return null;
    const text = plain(cells[0].textContent);
    const [first, second] = cells.slice(0, 2).map(named);
    const heading = row.closest("table").tHead?.rows[0].cells[0].textContent;
    if (heading === "From" && isNode(first) && isNode(second)) return { ends: [first, second] };
    if (heading === "Application" && applications.has(text)) return { application: text };
    if (first !== undefined) return { elements: [first] };
    for (const { index, 0: word } of text.matchAll(/ (and|to) /g)) {
      const ends = [text.slice(0, index), text.slice(index + word.length)].map((name) => numbers.get(name));
      if (ends.every(isNode)) return heading === "Pair" ? { ends } : { elements: ends };
    }
    const found = listed(text) ?? (second === undefined ? listed(plain(cells[1]?.textContent ?? "")) : [second]);
    return found && { elements: found };
  }

  for (const row of document.querySelectorAll("tbody tr")) {
    const subject = subjectOf(row);
    if (!subject) continue;
    row.classList.add("on-map");
    Object.assign(row, { tabIndex: 0, title: row.title || "Show on the map" });
    row.addEventListener("click", (event) => {
      if (!event.target.closest("a, button, summary") && getSelection().isCollapsed) onSelect(subject, row);
    });
    row.addEventListener("keydown", (event) => event.key === "Enter" && event.target === row && onSelect(subject, row));
  }
}
