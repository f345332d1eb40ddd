import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { freeze, REPLACING } from "../base/kernel.js";

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context, draw);
  const stage = element("span");
  const bar = element("progress", { "aria-label": "Progress" });
  const cancel = element("button", { class: "dow-button" }, "Cancel");
  const box = element("div", { role: "status" }, stage, bar, cancel);
  cancel.onclick = () => send({ type: "cancel" });
  el.append(box);
  ownKeys(el);

  function draw() {
    const running = Boolean(model.get("doing"));
    if (!running) passFocus(box);
    box.hidden = !running;
    stage.textContent = `${model.get("doing")}…`;
    bar.value = model.get("share");
    const explorer = el.parentElement;
    if (!explorer || explorer.querySelector(".dow-gone:not(:empty)")) return;
    // A verdict given on pictures that are about to be replaced would be lost.
    for (const part of explorer.querySelectorAll(":scope > :is(.dow-body, .dow-offers)")) {
      freeze(part, running || model.get("held") || send.busy());
    }
  }

  /** @param {Event} event */
  function onReplacing({ target }) {
    if (!el.parentElement?.contains(/** @type {Node} */ (target))) return;
    // Events keep their order, so once this one is answered the work has begun, ended or failed.
    send({ type: "ask" });
    draw();
  }

  document.addEventListener(REPLACING, onReplacing, { signal });
  watch(model, ["doing", "share", "held"], draw);
}

export default { render };
