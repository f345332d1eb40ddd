import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { latest, sender } from "./events.js";
import { icon } from "./icons.js";
import { kernelNotices, replacing } from "./kernel.js";
import { previewed } from "./preview.js";
import { overflow } from "./overflow.js";

/**
 * @typedef {object} Spec A control as Chrome declares it.
 * @property {string} name
 * @property {"button" | "toggle" | "segments" | "menu" | "slider" | "mark"} kind
 * @property {string} label
 * @property {any} value
 * @property {[any, string][]} options
 * @property {number[]} span
 * @property {string} [text]
 * @property {string} [tip]
 * @property {string} [icon]
 * @property {string[]} [icons]
 * @property {boolean} [disabled]
 * @property {boolean} [hidden]
 * @property {boolean} [rare] It is found under "More options".
 * @property {boolean} [answers] It stands beside the question.
 * @property {boolean} [foot] It stands below the pictures.
 * @property {boolean} [quiet] It has no frame until it is pointed at.
 * @property {boolean} [expanded] Whether what it opens is open.
 * @property {boolean} [replaces] It replaces the pictures, so a gesture on those would be lost.
 *
 * @typedef {(value?: unknown, merge?: typeof latest) => void} Emit
 * @typedef {{ node: HTMLElement, update: (spec: Spec, settled: boolean) => void }} Control
 */

/**
 * @param {HTMLButtonElement} node
 * @param {string} text
 * @param {string} [iconName]
 */
function caption(node, text, iconName) {
  // Replacing the content between a press and its release would swallow the click.
  if (node.dataset.shows === `${text} ${iconName}`) return;
  node.dataset.shows = `${text} ${iconName}`;
  node.replaceChildren(iconName ? icon(iconName) : text);
  node.setAttribute("aria-label", text);
}

/**
 * @param {Spec} first
 * @param {Emit} emit
 * @returns {Control}
 */
function button(first, emit) {
  const node = element("button", { class: "dow-button" });
  node.onclick = () => {
    const pressed = node.ariaPressed !== "true";
    if (first.kind === "toggle") node.ariaPressed = String(pressed);
    emit(pressed);
  };
  return {
    node,
    update(spec, settled) {
      caption(node, spec.text ?? spec.label, spec.icon);
      node.disabled = Boolean(spec.disabled);
      node.classList.toggle("dow-quiet", Boolean(spec.quiet));
      if (spec.expanded !== undefined) node.ariaExpanded = String(spec.expanded);
      if (first.kind === "toggle" && settled) node.ariaPressed = String(spec.value);
    },
  };
}

/**
 * @param {Spec} first
 * @param {Emit} emit
 * @returns {Control}
 */
function segments(first, emit) {
  const buttons = first.options.map(([value, text], index) => {
    const node = element("button", { class: "dow-button", title: first.icons && text });
    caption(node, text, first.icons?.[index]);
    node.onclick = () => emit(value);
    return node;
  });
  const attributes = { class: "dow-segments", role: "group", "aria-label": first.label };
  return {
    node: element("span", attributes, ...buttons),
    update(spec) {
      buttons.forEach((node, index) => {
        node.ariaPressed = String(spec.options[index][0] === spec.value);
        node.disabled = Boolean(spec.disabled);
      });
    },
  };
}

/**
 * @param {Spec} first
 * @param {Emit} emit
 * @returns {Control}
 */
function menu(first, emit) {
  const node = element("select", { class: "dow-menu", "aria-label": first.label });
  node.append(...first.options.map(([, text]) => element("option", {}, text)));
  node.onchange = () => emit(first.options[node.selectedIndex][0]);
  // With an icon, the menu lies unseen over a button, which is lit for any option but the first.
  const face = first.icon ? element("span", { class: "dow-button" }, icon(first.icon)) : null;
  return {
    node: face ? element("span", { class: "dow-icon-menu" }, face, node) : node,
    update(spec, settled) {
      face?.classList.toggle("dow-lit", spec.value !== spec.options[0][0]);
      if (settled) node.selectedIndex = spec.options.findIndex(([value]) => value === spec.value);
      node.disabled = Boolean(spec.disabled);
    },
  };
}

/**
 * @param {Spec} first
 * @param {Emit} emit
 * @returns {Control}
 */
function slider(first, emit) {
  const input = element("input", { type: "range", class: "dow-range", "aria-label": first.label });
  const output = element("output");
  input.oninput = () => emit(input.valueAsNumber, latest);
  return {
    node: element("label", { class: "dow-slider" }, first.label, input, output),
    update(spec, settled) {
      [input.min, input.max, input.step] = spec.span.map(String);
      // While the kernel is catching up, its value would pull the thumb back.
      if (settled) input.value = spec.value;
      input.disabled = Boolean(spec.disabled);
      output.textContent = spec.text ?? String(Number(Number(spec.value).toPrecision(4)));
    },
  };
}

/** @returns {Control} */
function mark() {
  const node = element("span", { class: "dow-mark" });
  return { node, update: (spec) => (node.textContent = spec.text ?? spec.label) };
}

const MAKERS = { button, toggle: button, segments, menu, slider, mark };

/**
 * Entries are changed in place, since counts in them change with each move of the slider.
 * @param {HTMLElement} legend
 * @param {[string, string, string][]} entries
 */
function drawLegend(legend, entries) {
  while (legend.childElementCount > entries.length) legend.lastElementChild?.remove();
  entries.forEach(([glyph, colour, text], at) => {
    const blank = () => element("span", { class: "dow-key" }, element("i"), element("bdi"));
    const key = /** @type {HTMLElement} */ (legend.children[at] ?? legend.appendChild(blank()));
    const [sign, label] = /** @type {HTMLElement[]} */ ([...key.children]);
    sign.className = `dow-glyph dow-glyph-${glyph}`;
    sign.style.color = colour;
    if (label.textContent !== text) label.textContent = key.title = text;
  });
}

/**
 * Text that takes the room that is left over.
 * @param {string} role
 * @param {HTMLElement} text
 */
function aside(role, text) {
  return element("div", { class: `dow-${role}` }, text);
}

/**
 * Let a click on a title, an axis or a margin give the panel the keyboard. Otherwise the cell
 * gets it, and R, meant to reject, turns that into a raw cell and so removes the widget.
 * @param {HTMLElement} chrome It has no panel around it until it has been rendered.
 * @param {AbortSignal} signal
 */
function focusOnClick(chrome, signal) {
  const prepare = () => {
    const panel = chrome.parentElement;
    if (!panel || panel.hasAttribute("tabindex")) return;
    panel.tabIndex = -1;
    panel.style.outline = "none";
    ownKeys(panel);
  };
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, prepare, { capture: true, signal });
  }
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context, drawControls);
  const title = element("span", { class: "dow-title" });
  const status = element("div");
  const tools = element("span", { class: "dow-tools" });
  const message = element("span");
  const dismiss = element("button", { class: "dow-button", "aria-label": "Dismiss" }, icon("close"));
  const error = element("div", { class: "dow-error", role: "alert" }, message, dismiss);
  const legend = element("span", { class: "dow-legend" });
  const hint = element("div");
  const head = element("div", { class: "dow-head" }, title, aside("status", status), tools);
  const below = element("span", { class: "dow-tools" });
  const foot = element("div", { class: "dow-foot" }, legend, aside("hint", hint), below);
  const notes = element("ul", { class: "dow-notes" });
  const question = element("span");
  const answers = element("span", { class: "dow-tools" });
  const banner = element("div", { class: "dow-banner", role: "status" }, question, answers);
  el.append(head, ...kernelNotices(context, [tools, below, banner, error]), error, notes, banner, foot);
  ownKeys(el);
  focusOnClick(el, signal);
  dismiss.onclick = () => send({ type: "dismiss" });

  /** @type {Control[]} */
  let controls = [];
  let built = "";

  /**
   * @param {Spec} spec
   * @returns {Emit}
   */
  const emitter = (spec) => (value, merge) => {
    const ask = () => send({ type: spec.name, value }, merge);
    if (spec.replaces) replacing(el, ask);
    else ask();
  };

  function drawControls() {
    /** @type {Spec[]} */
    const specs = model.get("controls");
    const structure = JSON.stringify(specs.map((spec) => [spec.name, spec.options]));
    const fresh = structure !== built;
    if (fresh) {
      built = structure;
      controls = specs.map((spec) => MAKERS[spec.kind](spec, emitter(spec)));
      for (const holder of [tools, answers, below]) {
        passFocus(holder);
        holder.replaceChildren();
      }
      specs.forEach((spec, index) => (spec.answers ? answers : spec.foot ? below : tools).append(controls[index].node));
      below.hidden = !below.childElementCount;
    }
    if (fresh) tools.append(...overflow(specs, controls));
    controls.forEach(({ node, update }, index) => {
      const spec = specs[index];
      if (spec.hidden || spec.disabled) passFocus(node);
      node.hidden = Boolean(spec.hidden);
      node.title = spec.tip ?? spec.label;
      update(spec, fresh || !send.busy());
    });
  }

  watch(model, ["controls"], drawControls);
  watch(model, ["notes"], () => {
    /** @type {string[]} */
    const sentences = model.get("notes");
    notes.replaceChildren(...sentences.map((sentence) => element("li", {}, sentence)));
  });
  const ahead = previewed(context);
  watch(ahead, ["legend"], () => drawLegend(legend, ahead.get("legend")));
  for (const [name, node] of Object.entries({ title, status, hint, question, error: message })) {
    watch(ahead, [name], () => (node.textContent = node.title = ahead.get(name)));
  }
  watch(model, ["question"], () => {
    if (!model.get("question")) passFocus(banner);
    banner.hidden = !model.get("question");
  });
  watch(model, ["title", "status", "hint", "error", "legend", "controls"], () => {
    if (!model.get("error")) passFocus(error);
    error.hidden = !model.get("error");
    head.hidden = !head.textContent && !controls.length;
    foot.hidden = !model.get("hint") && !model.get("legend").length && below.hidden;
  });
}

export default { render };
