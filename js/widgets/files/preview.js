import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { activity, button, field } from "./parts.js";
import { thumbnail } from "./thumbnail.js";

/** @typedef {import("../base/events.js").Send} Send */

/**
 * The error, and a button for each way to settle it.
 * @param {any} summary
 * @param {Send} send
 */
function problem(summary, send) {
  const answers = summary.choices.map((/** @type {string[]} */ [code, meaning], /** @type {number} */ index) => {
    const node = button(meaning || code, () => send.busy() || send({ type: "choice", index }));
    if (meaning) node.append(element("span", { class: "dow-aside" }, code));
    return node;
  });
  if (summary.offersFolder) answers.push(button("Open its whole folder", () => send({ type: "folder" })));
  const text = element("div", { role: "alert" }, summary.problem);
  return element("div", { class: "dow-problem" }, text, element("div", { class: "dow-answers" }, ...answers));
}

/**
 * @param {any} summary
 * @param {Send} send
 */
function account(summary, send) {
  const { description, picture, facts, cautions, notes, lines } = summary;
  const caption = element("span", { class: "dow-aside" }, picture?.caption ?? "");
  const pairs = facts.flatMap((/** @type {string[]} */ [name, text]) => [element("dt", {}, name), element("dd", {}, text)]);
  const start = [element("summary", {}, "How the file starts"), element("pre", {}, lines.join("\n"))];
  return [
    description && element("div", { class: "dow-read-as" }, element("b", {}, description), caption),
    summary.problem && problem(summary, send),
    ...cautions.map((/** @type {string} */ text) => element("div", { class: "dow-caution" }, text)),
    picture && thumbnail(picture),
    pairs.length && element("dl", {}, ...pairs),
    notes.length && element("ul", {}, ...notes.map((/** @type {string} */ text) => element("li", {}, text))),
    lines.length && element("details", { open: !description }, ...start),
  ].filter(Boolean);
}

/**
 * @param {any} first
 * @param {Send} send
 */
function control({ name, label, tip, menu }, send) {
  const select = element("select", { class: "dow-menu", "aria-label": label });
  select.append(...menu.map((/** @type {string[]} */ [, text]) => element("option", {}, text)));
  select.onchange = () => send({ type: "field", name, value: menu[select.selectedIndex][0] });
  const input = field(label, { placeholder: "automatic" });
  let edited = false;
  input.oninput = () => (edited = true);
  const commit = () => {
    if (edited) send({ type: "field", name, text: input.value });
    edited = false;
  };
  input.onblur = commit;
  input.onkeydown = ({ key, isComposing }) => {
    if (key === "Enter" && !isComposing) commit();
  };
  const node = element("label", { title: tip }, element("span", {}, label), menu.length ? select : input);
  /** @param {any} spec */
  function update({ value, asked }) {
    if (!menu.length && !edited) input.value = value;
    select.selectedIndex = menu.findIndex((/** @type {any[]} */ [option]) => option === value);
    node.classList.toggle("dow-asked", asked);
    node.classList.toggle("dow-given", value !== null && value !== "");
  }
  return { node, update };
}

/**
 * Pass the keyboard on to the explorer's list once that is on the page, unless it has moved on.
 * @param {HTMLElement} panel
 */
function followExplorer(panel) {
  const observer = new MutationObserver(look);
  function look() {
    const list = panel.querySelector('.dow-explorer [role="listbox"]');
    const waiting = document.activeElement === panel;
    if (waiting && list instanceof HTMLElement) {
      list.focus({ preventScroll: true });
      panel.scrollIntoView({ block: "nearest" });
    }
    if (list || !waiting) observer.disconnect();
  }
  observer.observe(panel, { childList: true, subtree: true });
  look();
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
  const send = sender(context);
  const main = element("div", { class: "dow-account" });
  const heading = element("h4", {}, "Correct how it is read");
  const form = element("div", { class: "dow-corrections", role: "group", "aria-label": "How to read it" }, heading);
  const back = button("Back to the files", () => send({ type: "back" }));
  const explore = button("Explore", () => explore.ariaDisabled === "true" || send({ type: "explore" }), "dow-primary");
  const work = activity(model, () => send({ type: "cancel" }), explore);
  el.append(main, form, element("div", { class: "dow-steps" }, back, work, explore));
  ownKeys(el);
  el.onkeydown = ({ key, target }) => {
    if (key === "Escape" && !form.contains(/** @type {Node} */ (target))) {
      send({ type: model.get("doing") ? "cancel" : "back" });
    }
  };
  /** @type {Map<string, ReturnType<typeof control>>} */
  let controls = new Map();

  /** Fields that stay are left in place, so that one being typed in keeps the keyboard. @param {any[]} specs */
  function drawForm(specs) {
    const earlier = controls;
    /** @type {Element} */
    let last = heading;
    controls = new Map();
    for (const spec of specs) {
      const key = JSON.stringify([spec.name, spec.menu]);
      const made = earlier.get(key) ?? control(spec, send);
      if (!earlier.delete(key)) last.after(made.node);
      made.update(spec);
      controls.set(key, made);
      last = made.node;
    }
    for (const { node } of earlier.values()) {
      if (node.contains(document.activeElement)) explore.focus({ preventScroll: true });
      node.remove();
    }
    form.hidden = !specs.length;
  }

  watch(model, ["stage"], () => {
    const [panel, stage] = [el.parentElement, model.get("stage")];
    const hasKeys = panel?.contains(document.activeElement) || document.activeElement === document.body;
    if (stage !== "preview") passFocus(el);
    el.hidden = stage !== "preview";
    if (!panel || !hasKeys) return;
    if (stage === "preview") explore.focus({ preventScroll: true });
    if (stage !== "explorer") return;
    panel.focus({ preventScroll: true });
    followExplorer(panel);
  });
  watch(model, ["summary"], () => {
    const summary = model.get("summary");
    const leads = main.contains(document.activeElement) || document.activeElement === explore;
    main.replaceChildren(...(summary ? account(summary, send) : []));
    drawForm(summary?.fields ?? []);
    const answer = main.querySelector(".dow-answers button");
    if (leads) (answer instanceof HTMLElement ? answer : explore).focus({ preventScroll: true });
  });
  watch(model, ["summary", "doing"], () => {
    const doing = model.get("doing");
    main.ariaBusy = String(doing === "Reading");
    // It stays focusable, and can be pressed while a correction is being read.
    explore.ariaDisabled = String(doing ? doing !== "Reading" : !model.get("summary")?.ready);
    if (!doing && model.get("summary")) drawForm(model.get("summary").fields);
  });
}

export default { render };
