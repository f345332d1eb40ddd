import { element, watch } from "../../shared/dom.js";

/**
 * @param {string} text
 * @param {() => void} act
 * @param {string} [classes]
 */
export function button(text, act, classes = "") {
  const node = element("button", { class: `dow-button ${classes}` }, text);
  node.onclick = act;
  // The keyboard is handed from step to step, and a held Enter must not run through them all.
  node.onkeydown = (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  };
  return node;
}

/**
 * @param {string} label
 * @param {Record<string, string>} [attributes]
 */
export function field(label, attributes = {}) {
  const plain = { type: "text", spellcheck: "false", autocomplete: "off" };
  return element("input", { class: "dow-field", "aria-label": label, ...plain, ...attributes });
}

/**
 * What the kernel is doing, with a way to stop it.
 * @param {Model} model It has the traits of a Gauge.
 * @param {() => void} stop
 * @param {HTMLElement} heir It gets the keyboard when the button goes.
 */
export function activity(model, stop, heir) {
  const text = element("span");
  const node = element("span", { class: "dow-activity" }, element("i"), text, button("Cancel", stop));
  watch(model, ["doing", "share"], () => {
    const [doing, share] = [model.get("doing"), model.get("share")];
    if (!doing && node.contains(document.activeElement)) heir.focus({ preventScroll: true });
    node.hidden = !doing;
    text.textContent = share > 0 && share < 1 ? `${doing} ${Math.floor(100 * share)}%` : `${doing}…`;
  });
  return node;
}
