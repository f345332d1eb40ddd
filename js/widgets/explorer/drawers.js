import { element, ownKeys, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { icon } from "../base/icons.js";

const FIELDS = "textarea, input:not([type=range], [type=checkbox], [type=radio])";

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context);
  const title = element("span", { class: "dow-title", tabindex: -1 });
  const name = { "aria-label": "Close the drawer", title: "Close (Esc)" };
  const close = element("button", { class: "dow-button dow-quiet", ...name }, icon("close"));
  close.onclick = () => send({ type: "close" });
  el.append(title, close);
  ownKeys(el);

  /** @type {HTMLElement | null} It had the keyboard before the drawer did. */
  let opener = null;
  const explorer = () => /** @type {HTMLElement | null} */ (el.closest(".dow-explorer"));

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    if (event.defaultPrevented || event.isComposing || !explorer()?.contains(target)) return;
    const typing = target.matches(FIELDS);
    if (event.key === "?" && !typing) {
      if (!event.repeat) send({ type: "help" });
      event.preventDefault();
    } else if (event.key === "Escape" && (!typing || el.parentElement?.contains(target))) {
      // A drawer may have been asked for, and not be open yet.
      if (model.get("title") || send.behind()) send({ type: "close" });
    }
  }
  document.addEventListener("keydown", onKey, { signal });

  watch(model, ["title"], () => {
    const open = model.get("title");
    const active = /** @type {HTMLElement} */ (document.activeElement);
    const inside = Boolean(el.parentElement?.contains(active));
    if (inside && !open) {
      opener?.focus({ preventScroll: true });
      if (document.activeElement === active) explorer()?.focus({ preventScroll: true });
    }
    title.textContent = open;
    el.toggleAttribute("data-open", Boolean(open));
    // A drawer that a cell opens must not take the keyboard from that cell.
    if (!open || !explorer()?.contains(active)) return;
    if (!inside) opener = active;
    title.focus({ preventScroll: true });
  });
}

export default { render };
