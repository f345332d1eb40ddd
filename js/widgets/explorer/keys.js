import { element } from "../../shared/dom.js";
import { summed } from "../base/events.js";

/** @type {Record<string, number>} */
const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -1e9, End: 1e9 };
/** @type {Record<string, KernelEvent>} */
const SHORTCUTS = {
  k: { type: "verdict", verdict: "keep" },
  r: { type: "verdict", verdict: "reject" },
  u: { type: "undo" },
};
const CONTROLS = "select, input[type=range]";
const FIELDS = "textarea, input:not([type=range])";
// Pictures in which the arrows move a crosshair or a point.
const STEERED = ':is(.dow-stage, .dow-specimen) .dow-surface, .dow-surface[data-drag="move"]';

/**
 * Take the keys pressed anywhere in the explorer. Returns the hint, which names those that work.
 * @param {RenderContext} context
 * @param {import("../base/events.js").Send} send
 * @param {HTMLElement} list
 * @param {HTMLInputElement} note
 */
export function explorerKeys({ model, el, signal }, send, list, note) {
  const live = element("span", { class: "dow-keys-live" });
  const idle = element("span", { class: "dow-keys-idle" }, "Click here to use the keys");
  /** @type {Element | null} A slider or menu keeps the arrows only if it was reached by keys. */
  let touched = null;

  /** @param {Element} target */
  const yieldsArrows = (target) => target === touched || !target.matches(CONTROLS);

  function describe() {
    const target = document.activeElement ?? el;
    const steps = yieldsArrows(target) && !target.matches(STEERED);
    if (target.closest(".dow-drawer")) live.textContent = "Esc to close";
    else if (target.matches(FIELDS)) live.textContent = "Enter to finish · Esc to cancel";
    else live.textContent = `${steps ? "↑ ↓ step · " : ""}K keep · R reject`;
  }

  /** @param {Event} event */
  function onPointer({ target }) {
    const node = /** @type {Element} */ (target);
    touched = node.closest("label")?.control ?? node.closest(CONTROLS);
    describe();
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    if (event.key === "Tab") touched = null;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (!el.closest(".dow-explorer")?.contains(target) || el.closest("[inert]")) return;
    if (target.matches(FIELDS) || target.closest(".dow-drawer")) return;
    const key = event.key.toLowerCase();
    if (key === "n") note.select();
    else if (key === "/") /** @type {HTMLInputElement} */ (el.querySelector(".dow-search")).select();
    else if (key in SHORTCUTS) {
      if (!event.repeat) send(SHORTCUTS[key]);
    } else if (event.key in STEPS && yieldsArrows(target)) {
      if (target === touched) list.focus({ preventScroll: true });
      send({ type: "step", by: STEPS[event.key], shift: event.shiftKey, checks: model.get("checks") }, summed);
    } else return;
    event.preventDefault();
  }

  /** @param {FocusEvent} event */
  function onFocus({ target }) {
    if (target !== touched && /** @type {Element} */ (target).matches(CONTROLS)) touched = null;
    describe();
  }

  document.addEventListener("keydown", onKey, { signal });
  document.addEventListener("pointerdown", onPointer, { capture: true, signal });
  document.addEventListener("focusin", onFocus, { signal });
  describe();
  return element("div", { class: "dow-keys" }, live, idle);
}
