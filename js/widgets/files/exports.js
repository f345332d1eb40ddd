import { element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender } from "../base/events.js";
import { activity, button, field } from "./parts.js";

/**
 * @typedef {object} Item
 * @property {string} name
 * @property {string} title
 * @property {string} about
 * @property {string[]} suffixes
 * @property {boolean} isFigure
 * @property {string} file The name that is suggested.
 */

/**
 * Fetch a file from the kernel chunk by chunk, and hand it to the browser.
 * @param {Model} model
 * @param {import("../base/events.js").Send} send
 */
function downloader(model, send) {
  /** @type {Map<number, BlobPart[]>} */
  const pending = new Map();
  model.on("msg:custom", ({ token, file, end, size }, buffers) => {
    const parts = pending.get(token);
    if (!parts) return;
    parts.push(new Blob(buffers));
    if (end < size) return send({ type: "chunk", token, offset: end });
    pending.clear();
    const href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
    element("a", { href, download: file }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  return (/** @type {object} */ request) => {
    const token = Math.random();
    pending.set(token, []);
    send({ type: "download", token, ...request });
  };
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
  const send = sender(context);
  const download = downloader(model, send);
  const group = `dow-export-${Math.random()}`;
  const choices = element("div", { class: "dow-outputs", role: "radiogroup", "aria-label": "What to export" });
  const name = field("File name");
  const formats = element("span", { class: "dow-segments", role: "group", "aria-label": "Format" });
  const save = button("Save file", () => submit((request) => send({ type: "save", ...request })), "dow-primary");
  const fetch = button("Download", () => submit(download));
  save.title = "On the machine where the kernel runs";
  fetch.title = "Through the browser, to this computer";
  const work = activity(model, () => send({ type: "cancel" }), save);
  const outcome = element("div", { role: "status" });
  const naming = element("div", { class: "dow-naming" }, name, formats);
  const actions = element("div", { class: "dow-naming" }, save, fetch, work);
  el.append(choices, element("h4", {}, "File name"), naming, actions, outcome);
  ownKeys(el);

  /** @type {string} */
  let chosen = model.get("chosen");
  /** @type {Map<string, string>} The names that were typed, for each item. */
  const typed = new Map();
  /** @type {Map<string, string>} */
  const lastSuffix = new Map();
  /** @returns {Item} */
  const item = () => model.get("items").find((/** @type {Item} */ each) => each.name === chosen) ?? model.get("items")[0];
  /** @param {string} file */
  const suffixOf = (file) => item().suffixes.find((suffix) => file.toLowerCase().endsWith(suffix));
  const format = () => suffixOf(name.value.trim()) ?? lastSuffix.get(chosen) ?? item().suffixes[0];

  /** @param {string} suffix */
  function withSuffix(suffix) {
    const file = name.value.trim() || item().file;
    return file.slice(0, file.length - (suffixOf(file)?.length ?? 0)) + suffix;
  }

  /** @param {(request: object) => void} act */
  function submit(act) {
    if (model.get("doing") || !model.get("items").length) return;
    if (!suffixOf(name.value.trim())) rename(withSuffix(format()));
    act({ name: chosen, file: name.value.trim() });
  }

  /** @param {string} file */
  function rename(file) {
    if (name.value !== file) name.value = file;
    typed.set(chosen, file);
    lastSuffix.set(chosen, format());
    markFormat();
    // A question about another name must not be answered for this one.
    drawOutcome({});
  }

  function markFormat() {
    for (const node of formats.children) node.ariaPressed = String(node.textContent === format());
  }

  function drawName() {
    const { suffixes, file } = item();
    const text = typed.get(chosen) ?? file;
    if (name.value !== text) name.value = text;
    if (formats.textContent !== suffixes.join("")) {
      formats.replaceChildren(...suffixes.map((suffix) => button(suffix, () => rename(withSuffix(suffix)))));
    }
    formats.hidden = suffixes.length < 2;
    markFormat();
  }

  /** @param {Item} each */
  function choice(each) {
    const radio = element("input", { type: "radio", name: group, value: each.name, "aria-label": each.title });
    radio.onchange = () => {
      chosen = each.name;
      drawName();
      drawOutcome({});
      send({ type: "choose", name: chosen }, latest);
    };
    const about = element("span", { class: "dow-aside" });
    return element("label", { class: each.isFigure ? "dow-figure" : "" }, radio, element("span", {}, each.title), about);
  }

  /** @param {{ kind?: string, text?: string, event?: KernelEvent }} news */
  function drawOutcome({ kind, text = "", event }) {
    if (outcome.contains(document.activeElement)) name.focus({ preventScroll: true });
    outcome.className = { error: "dow-problem", question: "dow-caution", done: "dow-done" }[kind ?? ""] ?? "dow-aside";
    outcome.replaceChildren(text || `A name without a path goes in ${model.get("folder")}`);
    if (event) {
      const keep = button("Keep it", () => drawOutcome({}));
      const replace = button("Replace", () => send({ ...event, replace: true }));
      outcome.append(element("div", { class: "dow-answers" }, keep, replace));
      if (el.contains(document.activeElement)) keep.focus({ preventScroll: true });
    }
    if (kind) el.scrollTop = el.scrollHeight;
  }

  name.oninput = () => rename(name.value);
  name.onkeydown = choices.onkeydown = ({ key, repeat, isComposing }) => {
    if (key === "Enter" && !repeat && !isComposing) save.click();
  };

  let built = "";
  watch(model, ["items", "chosen"], () => {
    /** @type {Item[]} */
    const items = model.get("items");
    if (!items.length) return;
    if (!send.busy()) chosen = model.get("chosen");
    if (built !== (built = items.map((each) => each.name).join())) {
      const part = (/** @type {boolean} */ figures) => items.filter((each) => each.isFigure === figures).map(choice);
      choices.replaceChildren(...part(false), element("h4", {}, "Figures"), ...part(true));
    }
    for (const radio of choices.querySelectorAll("input")) {
      radio.checked = radio.value === chosen;
      const about = /** @type {HTMLElement} */ (radio.parentElement?.lastElementChild);
      about.textContent = items.find((each) => each.name === radio.value)?.about ?? "";
    }
    drawName();
  });
  watch(model, ["doing"], () => {
    save.ariaDisabled = fetch.ariaDisabled = String(Boolean(model.get("doing")));
  });
  watch(model, ["outcome", "folder"], () => drawOutcome(model.get("outcome")));
}

export default { render };
