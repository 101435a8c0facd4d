// Helpers for building the page. Text only ever enters it as text nodes, so names may hold any markup.

const $ = (id) => document.getElementById(id);

function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function button(label, onclick, className = "") {
  return el("button", { type: "button", className, onclick }, label);
}

// once ignores the second half of a double click, which might land on "Resume" where "Pause" just was.
const once = (run) => (event) => event.detail > 1 || run();

// setText leaves an unchanged node alone, which spares a layout and keeps the user's selection.
function setText(node, text) {
  if (node.textContent !== String(text)) node.textContent = text;
}

// syncList makes a parent's children match items. A child lives as long as its key, so it keeps the focus.
function syncList(parent, items, keyOf, create, update = () => {}) {
  const keys = items.map(keyOf);
  const wanted = new Set(keys);
  const known = new Map();
  for (const child of [...parent.children]) {
    if (wanted.has(child.key) && !known.has(child.key)) known.set(child.key, child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  items.forEach((item, i) => {
    const child = known.get(keys[i]) ?? Object.assign(create(item), { key: keys[i] });
    known.delete(keys[i]);
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
    update(child, item);
  });
}

// showPairs fills a <dl> with [name, value] pairs.
function showPairs(list, pairs) {
  syncList(
    list,
    pairs,
    ([name]) => name,
    ([name]) => el("div", {}, el("dt", {}, name), el("dd")),
    (row, [, value]) => setText(row.lastChild, value),
  );
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const whole = (value) => Math.round(value).toLocaleString("en");
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const cellText = ([x, y]) => `${x},${y}`;

function parseCell(text) {
  const match = /^\s*\(?(\d+)\s*,\s*(\d+)\)?\s*$/.exec(text);
  return match && [Number(match[1]), Number(match[2])];
}

function duration(seconds) {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${(seconds / 60).toFixed(seconds < 600 ? 1 : 0)} min`;
  return `${(seconds / 3600).toFixed(1)} h`;
}

// setUpTabs wires the side panel's tabs, arrow keys included, and returns a function that opens one by name.
function setUpTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  const open = (chosen) => {
    for (const tab of tabs) {
      tab.ariaSelected = tab === chosen;
      tab.tabIndex = tab === chosen ? 0 : -1;
      $(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  };
  tabs.forEach((tab, i) => {
    tab.onclick = () => open(tab);
    tab.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step) return;
      const next = tabs.at((i + step) % tabs.length);
      open(next);
      next.focus();
    };
  });
  open(tabs[0]);
  return (name) => open($(`tab-${name}`));
}

// showBanner puts a line across the top of the page, or takes it away.
function showBanner(text, kind = "warning") {
  Object.assign($("banner"), { hidden: !text, className: kind });
  setText($("banner"), text);
}
