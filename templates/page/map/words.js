// Builds the text beside the map. Names are only ever added as text nodes.
const MOST_LISTED = 12; // names in a sentence or a list; the rest are counted

function tag(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return made;
}
const paragraph = (...children) => tag("p", {}, children);
const aside = (...children) => tag("p", { className: "aside" }, children);
const button = (className, text, onclick) => tag("button", { type: "button", className, onclick }, text);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// The first few items as `show` gives them, and then a count of the rest.
function some(items, show, most = MOST_LISTED) {
  const rest = items.length > most ? [`and ${(items.length - most).toLocaleString("en")} more`] : [];
  return [...items.slice(0, most).map((item) => show(item)), ...rest];
}
const separated = (parts, separator = ", ") => parts.map((part, index) => [index ? separator : "", part]);
const bullets = (parts) => tag("ul", {}, parts.map((part) => tag("li", {}, part)));
const headed = (heading, items, body) => (items?.length ? [tag("h5", {}, heading), body(items)] : []);

// Three digits, or more where rounding would carry the value across `limit`.
function figureInWords(value, limit) {
  let digits = 3;
  while (digits < 15 && Number(value.toPrecision(digits)) < limit !== value < limit) digits++;
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

function shareInWords(share) {
  if (share < 0.001) return "< 0.1%";
  if (share > 0.999 && share < 1 - 1e-12) return "> 99.9%";
  return `${Number((100 * share).toPrecision(share > 0.99 ? 3 : 2))}%`;
}

// As in the report's tables, with more digits where rounding would carry it across the limit.
function loadInWords(load, limit = Infinity) {
  let places = 0;
  while (places < 7 && isOverLimit(Number((100 * load).toFixed(places)) / 100, limit) !== isOverLimit(load, limit)) places++;
  return `${(100 * load).toFixed(places)}%`;
}
