import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { latest, sender, summed } from "../base/events.js";
import { drawing } from "../base/icons.js";
import { button, field } from "./parts.js";

const ROW = 24;
const FOLDER = "M1.5 3.5h4.5l1.5 2h7v7.5h-13z";
const FILE = "M3.5 1.5h6l3 3v10h-9zM9.5 1.5v3h3";
const UP = "M8 13V3M3.5 7.5L8 3l4.5 4.5";
/** @type {Record<string, number>} */
const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -1e9, End: 1e9 };

/**
 * @param {[string, boolean, string, string, boolean]} entry
 * @param {number} index
 * @param {number} count
 */
function row([name, isFolder, size, date, picked], index, count) {
  const place = { "data-row": index, "aria-posinset": index + 1, "aria-setsize": count };
  const node = element(
    "div",
    { class: "dow-file", role: "option", "aria-label": name, "aria-selected": String(picked), ...place },
    drawing(isFolder ? FOLDER : FILE, `dow-icon ${isFolder ? "dow-folder" : ""}`),
    // Names tend to differ at their ends, so a long one is cut in the middle.
    element("bdi", { title: name, dir: "ltr" }, ...halves(name).map((part) => element("span", {}, part))),
    element("span", { class: "dow-aside" }, size),
    element("span", { class: "dow-aside" }, date),
  );
  node.style.top = `${index * ROW}px`;
  return node;
}

/** @param {string} name */
function halves(name) {
  const letters = [...name];
  return letters.length < 36 ? [name] : [letters.slice(0, -14).join(""), letters.slice(-14).join("")];
}

/**
 * @param {Model} model
 * @param {import("../base/events.js").Send} send
 */
function shortcuts(model, send) {
  const places = model.get("places").map((/** @type {string[]} */ [name, path]) => {
    const node = button(name, () => send({ type: "place", name }), "dow-place");
    node.title = path;
    return node;
  });
  const examples = model.get("examples").map((/** @type {string[]} */ [name, title, about]) => {
    const node = button(title, () => send({ type: "example", name }), "dow-place");
    node.append(element("small", { class: "dow-aside" }, about));
    return node;
  });
  const headed = [element("h4", {}, "Places"), ...places, element("h4", {}, "Examples"), ...examples];
  return element("nav", { "aria-label": "Places and examples" }, ...headed);
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
  const send = sender(context, draw);
  const up = button("", () => send({ type: "up" }));
  up.replaceChildren(drawing(UP, "dow-icon"));
  up.title = up.ariaLabel = "Up one folder";
  const path = field("Path", { title: "A folder, a file or a pattern such as *.csv; then Enter" });
  const search = field("Filter", { placeholder: "Filter" });
  const rows = element("div", { role: "presentation" });
  const roles = { role: "listbox", "aria-label": "Files", "aria-multiselectable": "true" };
  const list = element("div", { class: "dow-files", tabindex: 0, ...roles }, rows);
  const summary = element("span", { class: "dow-aside" });
  const hint = element("span", { class: "dow-aside dow-advice" }, "Shift or Ctrl picks several");
  const open = button("", () => send({ type: "open" }), "dow-primary");
  const bar = element("div", { class: "dow-path" }, up, path, search);
  const foot = element("div", { class: "dow-steps" }, summary, hint, open);
  el.append(element("div", { class: "dow-browse" }, bar, list), shortcuts(model, send), foot);
  ownKeys(el);

  const prefix = `dow-file-${Math.random().toString(36).slice(2)}`;
  let seen = { edition: -1, moves: -1, folder: "" };

  function draw() {
    const listing = model.get("listing");
    const { edition, moves, folder, count, start, cursor } = listing;
    if (!listing.rows) return;
    if (folder !== seen.folder || document.activeElement !== path) path.value = folder;
    if (document.activeElement !== path) path.scrollLeft = path.scrollWidth;
    if (!send.busy()) search.value = listing.search;
    if (listing.atRoot && document.activeElement === up) list.focus();
    up.disabled = listing.atRoot;
    summary.textContent = listing.summary;
    open.textContent = listing.action;
    rows.style.height = `${count * ROW}px`;
    rows.dataset.empty = count ? "" : listing.search ? "No name matches." : "This folder is empty.";
    rows.replaceChildren(...listing.rows.map((/** @type {any} */ entry, /** @type {number} */ at) => row(entry, start + at, count)));
    const current = rows.querySelector(`[data-row="${cursor}"]`);
    current?.setAttribute("id", `${prefix}-${cursor}`);
    list.setAttribute("aria-activedescendant", current?.id ?? "");
    if (edition !== seen.edition) list.scrollTop = 0;
    if (moves !== seen.moves && cursor >= 0) {
      list.scrollTop = Math.min(cursor * ROW, Math.max(list.scrollTop, (cursor + 1) * ROW - list.clientHeight));
    }
    seen = { edition, moves, folder };
  }

  list.onscroll = () => {
    const { start, count, rows: sent } = model.get("listing");
    const [first, last] = [list.scrollTop / ROW, (list.scrollTop + list.clientHeight) / ROW];
    if (Math.max(0, first - 15) < start || Math.min(count, last + 15) > start + sent.length) {
      send({ type: "scroll", row: Math.round((first + last) / 2) });
    }
  };
  // On the press, since the rows are drawn anew between the halves of a double click.
  list.onmousedown = (event) => {
    const { target, shiftKey: shift, detail } = event;
    if (event.button || target === list) return;
    event.preventDefault();
    list.focus({ preventScroll: true });
    const at = /** @type {Element} */ (target).closest("[data-row]")?.getAttribute("data-row");
    const [toggle, { edition }] = [event.ctrlKey || event.metaKey, seen];
    if (!at) send({ type: "none", edition });
    else if (detail === 2 && !shift && !toggle) send({ type: "enter", edition });
    else send({ type: "pick", row: Number(at), shift, toggle, edition });
  };

  /** The arrows and Enter work from the filter too. @param {KeyboardEvent} event */
  function onKey(event) {
    const { key, shiftKey: shift } = event;
    const [inList, held] = [event.target === list, event.ctrlKey || event.metaKey];
    if (event.isComposing || event.altKey) return;
    if (key in STEPS && (inList || !["Home", "End"].includes(key))) {
      send({ type: "step", by: STEPS[key], shift }, summed);
    } else if (key === "Enter") {
      if (!event.repeat) send({ type: "enter" });
      list.focus({ preventScroll: true });
      search.value = "";
    } else if (key === "Escape") send({ type: "none" });
    else if (!inList) return;
    else if (key === "Backspace") send({ type: "up" });
    else if (held && key === "a") send({ type: "all" });
    else {
      if (key.length === 1 && !held) search.focus(); // which then receives the letter
      return;
    }
    event.preventDefault();
  }
  list.onkeydown = search.onkeydown = onKey;
  search.oninput = () => send({ type: "search", text: search.value }, latest);
  path.onkeydown = (event) => {
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    // What is on show may stand for a name that is no text, so only an edit is taken as a path.
    if (event.key === "Enter") send({ type: "go", text: path.value === seen.folder ? "." : path.value });
    else path.value = seen.folder;
    list.focus({ preventScroll: true });
  };

  watch(model, ["listing"], draw);
  watch(model, ["shown"], () => {
    const [active, returns] = [document.activeElement, el.hidden && model.get("shown")];
    if (!model.get("shown")) passFocus(el);
    el.hidden = !model.get("shown");
    if (!returns) return;
    seen.moves = -1;
    draw();
    if (el.parentElement?.contains(active)) list.focus({ preventScroll: true });
  });
}

export default { render };
