import { element } from "../../shared/dom.js";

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

/** What the kernel is doing, with a way to stop it. @param {() => void} stop */
export function activity(stop) {
  const text = element("span");
  const cancel = button("Cancel", stop);
  const node = element("span", { class: "dow-activity", role: "status" }, element("i"), text, cancel);
  return {
    node,
    /** @param {string} doing */
    show(doing) {
      node.hidden = !doing;
      text.textContent = `${doing}…`;
    },
  };
}
