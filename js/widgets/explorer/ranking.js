import { element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender } from "../base/events.js";
import { previewed } from "../base/preview.js";
import { explorerKeys } from "./keys.js";
import { searchBar } from "./search.js";
import { verdictForm } from "./verdicts.js";

/**
 * @typedef {object} Row
 * @property {number} place
 * @property {number} index
 * @property {string} label
 * @property {string} short
 * @property {string} reason
 * @property {string} brief
 * @property {string} score
 * @property {boolean} selected
 * @property {"keep" | "reject" | ""} verdict
 * @property {string} note
 */

const ROW_HEIGHT = 22;
const EXPLAINED_HEIGHT = 34;
const HEADING_HEIGHT = 22;
const GLYPHS = { flagged: "triangle", suspect: "diamond", regular: "dot" };
const SIGNS = { keep: "✓", reject: "✕", "": "" };

/**
 * Where rows lie: the flagged, a heading, the suspect, and the rest.
 * @param {Model} model
 */
function layoutOf(model) {
  const flagged = model.get("flagged");
  const odd = flagged + model.get("suspect");
  const low = model.get("wide") ? EXPLAINED_HEIGHT : ROW_HEIGHT;
  const tall = model.get("explained") ? EXPLAINED_HEIGHT : low;
  const heading = odd > flagged || model.get("checks") === "running" ? HEADING_HEIGHT : 0;
  const [line, rest] = [flagged * tall, odd * tall + heading];
  return {
    line,
    /** @param {number} place */
    standing: (place) => /** @type {keyof typeof GLYPHS} */ (place < flagged ? "flagged" : place < odd ? "suspect" : "regular"),
    /** @param {number} place */
    height: (place) => (place < odd ? tall : low),
    /** @param {number} place */
    top: (place) => (place < flagged ? place * tall : place < odd ? place * tall + heading : rest + (place - odd) * low),
    /** @param {number} y */
    placeAt: (y) => Math.floor(y >= rest ? odd + (y - rest) / low : (y < line ? y : Math.max(line, y - heading)) / tall),
  };
}

/**
 * @param {HTMLElement} node
 * @param {Row} row
 * @param {ReturnType<typeof layoutOf>} layout
 * @param {boolean} current
 */
function fill(node, row, layout, current) {
  const [standing, top] = [layout.standing(row.place), layout.top(row.place)];
  node.style.top = `${top}px`;
  const shows = JSON.stringify([row, standing, current, layout.height(row.place)]);
  if (node.dataset.shows === shows) return;
  const flagged = standing === "flagged";
  Object.assign(node.dataset, { shows, index: row.index, flagged, standing, verdict: row.verdict });
  node.style.height = `${layout.height(row.place)}px`;
  node.title = [row.label, row.reason, row.verdict, row.note].filter(Boolean).join("\n");
  node.ariaSelected = String(row.selected);
  node.ariaCurrent = String(current);
  node.replaceChildren(
    element("i", { class: `dow-glyph dow-glyph-${GLYPHS[standing]}` }),
    element("bdi", {}, row.short),
    row.brief && element("small", {}, row.brief),
    element("b", {}, SIGNS[row.verdict] + (row.note ? "✎" : "")),
    element("span", {}, row.score),
  );
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context, () => [form, search].forEach((part) => part.draw()));
  const name = `dow-${Math.random().toString(36).slice(2)}`;
  const line = element("div", { class: "dow-cutoff-line" });
  const sheet = element("div", {}, line);
  const attributes = { role: "listbox", "aria-label": "Ranking", "aria-multiselectable": "true" };
  const list = element("div", { class: "dow-rows", tabindex: 0, ...attributes }, sheet);
  const form = verdictForm(model, send, list);
  const title = element("span", { class: "dow-title" });
  const order = element("span");
  const hint = explorerKeys(context, send, list, form.note);
  const search = searchBar(context, send, list);
  el.append(element("div", { class: "dow-head" }, title, order), search.node, list, form.node, hint);
  ownKeys(el);

  const ahead = previewed(context);
  watch(ahead, ["count"], () => list.classList.toggle("dow-behind", ahead.get("count") !== model.get("count")));
  watch(model, ["progress"], () => {
    const { text = "", share = 0, tip = "" } = model.get("progress");
    Object.assign(title, { textContent: text, title: tip });
    list.style.setProperty("--dow-share", `${100 * share}%`);
  });

  /** @type {Map<number, HTMLElement>} */
  let nodes = new Map();
  watch(model, ["rows", "flagged", "suspect", "checks", "score", "current", "total", "wide"], () => {
    const current = model.get("current");
    list.classList.toggle("dow-wide", model.get("wide"));
    list.classList.toggle("dow-none", !model.get("total"));
    order.textContent = `by ${model.get("score")}`;
    const [layout, suspect, checks] = [layoutOf(model), model.get("suspect"), model.get("checks")];
    line.textContent = suspect ? `${suspect.toLocaleString("en")} also suspect` : checks === "running" ? "Checking…" : "";
    if (suspect) line.append(element("span", {}, "checks"));
    list.dataset.checks = checks;
    const earlier = nodes;
    nodes = new Map();
    for (const row of /** @type {Row[]} */ (model.get("rows"))) {
      const node =
        earlier.get(row.place) ??
        sheet.appendChild(element("div", { role: "option", id: `${name}-${row.place}` }));
      earlier.delete(row.place);
      nodes.set(row.place, node);
      fill(node, row, layout, row.place === current);
    }
    for (const node of earlier.values()) node.remove();
    sheet.style.height = `${layout.top(model.get("total"))}px`;
    line.style.top = `${layout.line}px`;
    list.setAttribute("aria-activedescendant", nodes.get(current)?.id ?? "");
  });

  function reveal() {
    const [layout, current] = [layoutOf(model), model.get("current")];
    const top = layout.top(current);
    const [highest, lowest] = [list.scrollTop, list.scrollTop + list.clientHeight - layout.height(current)];
    if (top < 0 || (top >= highest && top <= lowest)) return;
    // A step scrolls by a row; a jump lands in the middle, among its neighbours.
    const beyond = top < highest ? top - highest : top - lowest;
    list.scrollTop += Math.abs(beyond) <= EXPLAINED_HEIGHT + HEADING_HEIGHT ? beyond : top - (highest + lowest) / 2;
  }

  function fetchRows() {
    const bottom = list.scrollTop + list.clientHeight;
    const { placeAt } = layoutOf(model);
    const first = placeAt(list.scrollTop);
    const last = Math.min(placeAt(bottom), model.get("total") - 1);
    if (last < first || (nodes.has(first) && nodes.has(last))) return;
    send({ type: "scroll", middle: Math.floor((first + last) / 2) }, latest);
  }

  watch(model, ["search", "show"], () => {
    list.scrollTop = 0;
    reveal();
  });
  watch(model, ["current", "wide"], reveal);
  // Rows change their height as they are flagged, which brings others into view.
  watch(model, ["flagged", "suspect", "total"], () => list.clientHeight && fetchRows());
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
    const [range, shift] = [event.shiftKey, event.ctrlKey || event.metaKey];
    if (index === null || event.button !== 0) return;
    send({ type: "pick", index, range, shift, checks: model.get("checks") });
  };
}

export default { render };
