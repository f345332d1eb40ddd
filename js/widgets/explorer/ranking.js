import { element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender } from "../base/events.js";
import { explorerKeys } from "./keys.js";
import { verdictForm } from "./verdicts.js";

/**
 * @typedef {object} Row
 * @property {number} place
 * @property {number} index
 * @property {string} label
 * @property {string} short
 * @property {string} kind
 * @property {boolean} crowded Whether the label leaves no room for the kind.
 * @property {string} score
 * @property {boolean} selected
 * @property {"keep" | "reject" | ""} verdict
 * @property {string} note
 */

const ROW_HEIGHT = 22;
const SIGNS = { keep: "✓", reject: "✕", "": "" };

/**
 * @param {HTMLElement} node
 * @param {Row} row
 * @param {boolean} flagged
 * @param {boolean} current
 */
function fill(node, row, flagged, current) {
  const shows = JSON.stringify([row, flagged, current]);
  if (node.dataset.shows === shows) return;
  Object.assign(node.dataset, { shows, index: row.index, flagged, verdict: row.verdict });
  node.style.top = `${row.place * ROW_HEIGHT}px`;
  node.title = [row.label, row.kind, row.verdict, row.note].filter(Boolean).join("\n");
  node.ariaSelected = String(row.selected);
  node.ariaCurrent = String(current);
  node.replaceChildren(
    element("i", { class: `dow-glyph dow-glyph-${flagged ? "triangle" : "dot"}` }),
    element("bdi", {}, row.short),
    element("b", {}, SIGNS[row.verdict] + (row.note ? "✎" : "")),
    element("small", { hidden: row.crowded }, row.kind),
    element("span", {}, row.score),
  );
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context, () => form.draw());
  const name = `dow-${Math.random().toString(36).slice(2)}`;
  const line = element("div", { class: "dow-cutoff-line" });
  const sheet = element("div", {}, line);
  const attributes = { role: "listbox", "aria-label": "Ranking", "aria-multiselectable": "true" };
  const list = element("div", { class: "dow-rows", tabindex: 0, ...attributes }, sheet);
  const form = verdictForm(model, send, list);
  const title = element("span", { class: "dow-title" });
  const order = element("span", {}, `by ${model.get("score")}`);
  const hint = explorerKeys(context, send, list, form.note);
  el.append(element("div", { class: "dow-head" }, title, order), list, form.node, hint);
  ownKeys(el);

  /** @type {Map<number, HTMLElement>} */
  let nodes = new Map();
  watch(model, ["rows", "flagged", "current"], () => {
    const [flagged, current] = [model.get("flagged"), model.get("current")];
    title.textContent = `${flagged ? flagged.toLocaleString("en") : "None"} flagged`;
    const earlier = nodes;
    nodes = new Map();
    for (const row of /** @type {Row[]} */ (model.get("rows"))) {
      const node =
        earlier.get(row.place) ??
        sheet.appendChild(element("div", { role: "option", id: `${name}-${row.place}` }));
      earlier.delete(row.place);
      nodes.set(row.place, node);
      fill(node, row, row.place < flagged, row.place === current);
    }
    for (const node of earlier.values()) node.remove();
    sheet.style.height = `${model.get("total") * ROW_HEIGHT}px`;
    line.style.top = `${flagged * ROW_HEIGHT}px`;
    list.setAttribute("aria-activedescendant", nodes.get(current)?.id ?? "");
  });

  function reveal() {
    const top = model.get("current") * ROW_HEIGHT;
    const [highest, lowest] = [list.scrollTop, list.scrollTop + list.clientHeight - ROW_HEIGHT];
    if (top < 0 || (top >= highest && top <= lowest)) return;
    // A step scrolls by a row; a jump lands in the middle, among its neighbours.
    const beyond = top < highest ? top - highest : top - lowest;
    list.scrollTop += Math.abs(beyond) <= ROW_HEIGHT ? beyond : top - (highest + lowest) / 2;
  }

  function fetchRows() {
    const bottom = list.scrollTop + list.clientHeight;
    const first = Math.floor(list.scrollTop / ROW_HEIGHT);
    const last = Math.min(Math.floor(bottom / ROW_HEIGHT), model.get("total") - 1);
    if (nodes.has(first) && nodes.has(last)) return;
    send({ type: "scroll", middle: Math.floor((first + last) / 2) }, latest);
  }

  watch(model, ["current"], reveal);
  // A second view of the list may have had other rows fetched.
  list.onscroll = list.onpointerenter = fetchRows;
  const resizing = new ResizeObserver(() => {
    if (!list.clientHeight) return;
    send({ type: "size", width: list.clientWidth }, latest);
    reveal();
    fetchRows();
  });
  resizing.observe(list);
  signal.addEventListener("abort", () => resizing.disconnect());

  /** @param {Event} event */
  function indexAt(event) {
    const row = /** @type {HTMLElement} */ (event.target).closest("[role=option]");
    return row instanceof HTMLElement ? Number(row.dataset.index) : null;
  }
  list.onpointerover = (event) => send({ type: "hover", index: indexAt(event) }, latest);
  list.onpointerleave = () => send({ type: "hover", index: null }, latest);
  sheet.onmousedown = (event) => {
    // The notebook would take a shift-click for a selection of cells.
    event.preventDefault();
    event.stopPropagation();
    list.focus({ preventScroll: true });
    const index = indexAt(event);
    const shift = event.shiftKey || event.ctrlKey || event.metaKey;
    if (index !== null && event.button === 0) send({ type: "pick", index, shift });
  };
}

export default { render };
