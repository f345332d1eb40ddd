import { element, passFocus } from "../../shared/dom.js";
import { lineTo } from "./line.js";

const ENDED = ["restarting", "autorestarting", "terminating", "dead"];
const GONE = "The kernel was restarted or stopped. Run the cell again to use this view.";

/**
 * Make a part of a panel a mere picture, or bring it back to life.
 * @param {Element} part
 * @param {boolean} frozen
 */
export function freeze(part, frozen) {
  if (!(part instanceof HTMLElement)) return;
  if (frozen) passFocus(part);
  part.inert = frozen;
}

export const REPLACING = "dow-replacing";

/**
 * Ask for other pictures in the explorer, whose runner.js then keeps gestures off the present ones.
 * @param {HTMLElement} control
 * @param {() => void} ask
 */
export function replacing(control, ask) {
  // They are frozen already in the second half of a double click.
  if (control.closest(".dow-explorer")?.querySelector(":scope > .dow-body[inert]")) return;
  ask();
  control.dispatchEvent(new Event(REPLACING, { bubbles: true }));
}

/**
 * The parts of a panel below its head.
 * @param {HTMLElement} chrome
 */
function pictures(chrome) {
  return [...(chrome.parentElement?.children ?? [])].filter((part) => part !== chrome);
}

/**
 * Notices that the kernel is busy or gone. The style sheet shows those of the outermost panel.
 * @param {RenderContext} context That of the panel's chrome.
 * @param {HTMLElement[]} controls They are frozen with the pictures when the kernel is gone.
 */
export function kernelNotices({ model, el, signal }, controls) {
  const line = lineTo(model);
  const busy = element("div", { class: "dow-busy", role: "status" });
  const gone = element("div", { class: "dow-banner dow-gone", role: "status" });

  function showBusy() {
    const count = line.actions;
    const waiting = count ? ` · ${count} ${count > 1 ? "actions" : "action"} waiting` : "";
    busy.textContent = line.stalled && !gone.textContent ? `Kernel busy${waiting}` : "";
  }

  function showGone() {
    gone.textContent = GONE;
    for (const part of [...controls, ...pictures(el)]) freeze(part, true);
    showBusy();
  }

  line.addEventListener("status", showBusy, { signal });
  // Jupyter's hosts tell of a restart, crash or shutdown. In others one learns by trying to send.
  const kernel = model.widget_manager?.kernel;
  const onStatus = () => ENDED.includes(kernel.status) && showGone();
  kernel?.statusChanged?.connect(onStatus);
  kernel?.disposed?.connect(showGone);
  signal.addEventListener("abort", () => {
    kernel?.statusChanged?.disconnect(onStatus);
    kernel?.disposed?.disconnect(showGone);
  });
  /** @param {Event} event */
  function onFailure({ target }) {
    if (el.parentElement?.contains(/** @type {Node} */ (target))) showGone();
  }
  document.addEventListener("dow-kernel-gone", onFailure, { signal });
  showBusy();
  return [busy, gone];
}
