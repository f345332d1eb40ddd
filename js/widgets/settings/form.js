import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { replacing } from "../base/kernel.js";

/**
 * @typedef {object} Field
 * @property {"switch" | "number" | "text" | "menu"} kind
 * @property {string} name
 * @property {string} label
 * @property {[any, string][]} options
 * @property {any[]} [barred] The options that cannot be chosen now.
 * @property {string} [tip]
 * @property {string} [hint] Shown while it is empty.
 * @property {string} [before] A word in front of it.
 * @property {boolean} [disabled]
 * @property {string} [needs] It is shown only while this other field is filled in,
 * @property {string} [being] or has this value.
 *
 * @typedef {[string, [string, Field[]][]][]} Sections
 * @typedef {{ node: HTMLElement, show: (field: Field, value: any) => void }} Input
 */

/**
 * @param {Field} first
 * @param {(value: any) => void} change
 * @returns {Input}
 */
function menu(first, change) {
  const options = first.options.map(() => element("option"));
  const node = element("select", { class: "dow-menu", "aria-label": first.label }, ...options);
  node.onchange = () => change(first.options[node.selectedIndex][0]);
  return {
    node,
    show(field, value) {
      field.options.forEach(([own, text], index) => {
        options[index].textContent = text;
        options[index].disabled = Boolean(field.barred?.includes(own));
      });
      node.selectedIndex = field.options.findIndex(([own]) => own === value);
      node.disabled = Boolean(field.disabled);
    },
  };
}

/** @type {typeof menu} */
function checkbox(first, change) {
  const input = element("input", { type: "checkbox" });
  input.onchange = () => change(input.checked);
  return {
    node: element("label", { class: "dow-switch" }, input, first.label),
    show: (field, value) => Object.assign(input, { checked: value, disabled: Boolean(field.disabled) }),
  };
}

/** @type {typeof menu} */
function typed(first, change) {
  const node = element("input", { class: "dow-field", type: first.kind, step: "any", "aria-label": first.label });
  const read = () => (node.value === "" ? null : first.kind === "number" ? node.valueAsNumber : node.value);
  node.oninput = () => change(read());
  return {
    node,
    show(field, value) {
      if (read() !== value) node.value = value ?? "";
      Object.assign(node, { placeholder: field.hint, disabled: Boolean(field.disabled) });
    },
  };
}

const MAKERS = { menu, switch: checkbox, number: typed, text: typed };

/**
 * The code, and a button that copies it.
 * @param {Model} model
 */
function codeBox(model) {
  const code = element("pre", { tabindex: 0, "aria-label": "Python code" });
  const copy = element("button", { class: "dow-button", type: "button" });
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(model.get("code"));
      copy.textContent = "Copied";
    } catch {
      // A page that is not served over https has no clipboard.
      getSelection()?.selectAllChildren(code);
      copy.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
  };
  watch(model, ["code"], () => {
    code.textContent = model.get("code");
    copy.textContent = "Copy code";
  });
  return [element("div", { class: "dow-code-head" }, element("h4", {}, "The same in Python"), copy), code];
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
  const send = sender(context);
  const rows = element("div");
  const apply = element("button", { class: "dow-button dow-primary", type: "submit" }, "Apply");
  const reset = element("button", { class: "dow-button dow-quiet", type: "button" }, "Reset");
  const stays = element("span", {}, "Verdicts stay, and it can be undone.");
  const form = element("form", {}, rows, element("div", { class: "dow-apply" }, stays, reset, apply));
  el.append(form, ...codeBox(model));
  ownKeys(el);

  /** @type {Record<string, any>} What differs from the analysis on show. */
  let draft = {};
  /** @type {Record<string, Input>} */
  let inputs = {};
  let built = "";

  /** @param {Field} field */
  function make(field) {
    inputs[field.name] = MAKERS[field.kind](field, (value) => {
      draft[field.name] = value;
      draw();
    });
    return [field.before ?? "", inputs[field.name].node];
  }

  /** @param {Sections} sections */
  function build(sections) {
    inputs = {};
    passFocus(rows);
    rows.replaceChildren();
    for (const [title, lines] of sections) {
      rows.append(element("h4", {}, title));
      for (const [label, fields] of lines) {
        const holder = element("div", {}, ...fields.flatMap(make));
        rows.append(element("div", { class: "dow-setting" }, element("span", {}, label), holder));
      }
    }
  }

  function draw() {
    /** @type {Sections} */
    const sections = model.get("sections");
    const fields = sections.flatMap(([, lines]) => lines.flatMap(([, own]) => own));
    const structure = JSON.stringify(fields.map(({ name, options }) => [name, options?.map(([value]) => value)]));
    if (structure !== built) build(sections);
    built = structure;
    const values = model.get("values");
    for (const { name, barred } of fields) {
      if (draft[name] === values[name] || barred?.includes(draft[name])) delete draft[name];
    }
    const shown = { ...values, ...draft };
    for (const field of fields) {
      const { node, show } = inputs[field.name];
      show(field, shown[field.name]);
      node.title = field.tip ?? "";
      if (field.needs) node.hidden = field.being ? shown[field.needs] !== field.being : !shown[field.needs];
    }
    // They only look disabled, so that they keep the keyboard.
    apply.ariaDisabled = reset.ariaDisabled = String(!Object.keys(draft).length);
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    if (Object.keys(draft).length) replacing(el, () => send({ type: "apply", changes: { ...draft } }));
  };
  // The page around the widget may swallow the key that would submit the form.
  form.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    form.requestSubmit();
  };
  reset.onclick = () => {
    draft = {};
    draw();
  };
  // After a failure or a cancel nothing has changed, and the draft stays to be mended.
  model.on("change:edition", () => (draft = {}));
  watch(model, ["sections", "values", "edition"], draw);
}

export default { render };
