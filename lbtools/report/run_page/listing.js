"use strict";
const [controls, search, verdict, count, nothing] = ["controls", "search", "verdict", "count", "nothing"].map(
  id => document.getElementById(id));
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const folded = text => text.toLowerCase().normalize("NFKD").replaceAll("−", "-").replace(/epsilon|\beps\b/g, "ε");

// Text nodes are joined by spaces, so that neighbouring cells do not run into one word. Tables of values are left out.
function words(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), parts = [];
  while (walker.nextNode()) if (!walker.currentNode.parentElement.closest(".values")) parts.push(walker.currentNode.data);
  return folded(parts.join(" "));
}

// The file holds a row once, under its first statement. The others link to it, and get their copy here.
for (const pointer of all("div.row")) {
  const copy = document.getElementById(`claim-${pointer.firstChild.title}`).parentElement.cloneNode(true);
  copy.querySelector("article").removeAttribute("id");
  pointer.replaceWith(copy);
}

const entries = all(".entry").map(element => ({
  element,
  name: words(element.querySelector("summary > b")),
  heading: words(element.firstElementChild),
  wasOpen: element.open,
  rows: all(".row", element).map(row => [row, words(row)]),
}));

function filter() {
  const query = folded(search.value).trim().replace(/\s+/g, " "), terms = query.split(" ");
  const matches = text => terms.every(term => text.includes(term));
  // A statement's whole name finds it alone: "Lemma 1" is not also Lemma 10, or every lemma with a 1 in it.
  const isName = entries.some(entry => entry.name === query);
  for (const { element, name, heading, wasOpen, rows } of entries) {
    const whole = isName ? name === query : matches(heading);
    for (const [row, text] of rows) row.hidden = !whole && (isName || !matches(`${heading} ${text}`));
    const found = whole || rows.some(([row]) => !row.hidden);
    element.hidden = !found || !["*", element.dataset.verdict].includes(verdict.value);
    element.open = wasOpen || isName || !whole;
  }
  for (const group of all(".group")) group.hidden = all(".entry", group).every(entry => entry.hidden);
  const shown = entries.filter(entry => !entry.element.hidden).length;
  count.value = shown < entries.length ? `${shown} of ${entries.length}` : "";
  nothing.hidden = shown > 0;
}

// A link leads to its target even if that is folded or filtered out.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1)) ?? document.getElementById(decodeURIComponent(hash.slice(1)));
  if (!target?.closest(".entry")) return;
  if (target.closest("[hidden]")) {
    [search.value, verdict.value] = ["", "*"];
    filter();
  }
  for (let part = target.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
  target.scrollIntoView();
}

controls.hidden = false;
controls.addEventListener("input", filter);
addEventListener("click", event => reveal(event.target.closest("a")?.getAttribute("href") ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
