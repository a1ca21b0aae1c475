// Text reaches the page only as text nodes and attribute values, so no name can become markup.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat());
  return node;
}

const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

const svgElement = (tag, attributes, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

function fill(node, ...children) {
  node.replaceChildren(...children.flat());
}

/** Gives a column's ranges one width, so that the numbers before them line up. */
function alignRanges(table) {
  const ranges = [...table.querySelectorAll("td .range")];
  const widths = [];
  for (const { parentNode: cell, offsetWidth } of ranges) {
    widths[cell.cellIndex] = Math.max(widths[cell.cellIndex] ?? 0, offsetWidth + 1);
  }
  for (const range of ranges) range.style.minWidth = `${widths[range.parentNode.cellIndex]}px`;
}

/** Runs `action` once calls have stopped for a moment. */
function whenSettled(action, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}
