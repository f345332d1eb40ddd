import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { icon } from "../base/icons.js";
import { replacing } from "../base/kernel.js";

/** @typedef {{ finding: string, caveat: string, option: string }} Offer */

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context);

  /** @param {Offer} offer */
  function banner({ finding, caveat, option }) {
    const apply = element("button", { class: "dow-button" }, "Apply\u00a0", element("code", {}, option));
    apply.title = "Analyse again with this option. Verdicts and the selection stay";
    apply.onclick = () => replacing(el, () => send({ type: "apply", option }));
    const dismiss = element("button", { class: "dow-button", "aria-label": "Dismiss" }, icon("close"));
    dismiss.onclick = () => send({ type: "dismiss", option });
    const text = element("span", {}, finding, " ", element("span", { class: "dow-caveat" }, caveat));
    const tools = element("span", { class: "dow-tools" }, apply, dismiss);
    return element("div", { class: "dow-banner", role: "status" }, text, tools);
  }

  function draw() {
    passFocus(el);
    /** @type {string[]} */
    const cautions = model.get("cautions");
    const lines = cautions.map((text) => element("div", { class: "dow-banner dow-caution", role: "status" }, text));
    el.replaceChildren(...lines, ...model.get("offers").map(banner));
    makeRoom();
  }

  /** The explorer grows by as much, so that the pictures stay where they are. */
  function makeRoom() {
    if (!el.offsetParent) return; // a change of theme hides the page for a moment
    el.parentElement?.style.setProperty("--dow-offers-height", `${el.getBoundingClientRect().height}px`);
  }

  const resized = new ResizeObserver(() => requestAnimationFrame(makeRoom));
  resized.observe(el);
  signal.addEventListener("abort", () => resized.disconnect());
  ownKeys(el);
  watch(model, ["offers", "cautions"], draw);
  // Asking from here keeps the search out of the cell that opens the explorer.
  send({ type: "look" });
}

export default { render };
