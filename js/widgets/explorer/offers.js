import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { icon } from "../base/icons.js";
import { replacing } from "../base/kernel.js";

/** @typedef {{ finding: string, caveat: string, option: string }} Offer */

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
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
    el.replaceChildren(...model.get("offers").map(banner));
  }

  ownKeys(el);
  watch(model, ["offers"], draw);
  // Asking from here keeps the search out of the cell that opens the explorer.
  send({ type: "look" });
}

export default { render };
