/**
 * Make an element. Strings among the children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined>} [attributes]
 * @param {...(Node | string)} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) node.setAttribute(name, String(value));
  }
  node.append(...children);
  return node;
}

/**
 * Draw now, and again once for each update from the kernel that touches these traits.
 * @param {Model} model
 * @param {string[]} names
 * @param {() => void} draw
 */
export function watch(model, names, draw) {
  let due = false;
  const drawSoon = () => {
    if (due) return;
    due = true;
    queueMicrotask(() => {
      due = false;
      draw();
    });
  };
  for (const name of names) model.on(`change:${name}`, drawSoon);
  draw();
}

/**
 * Keep JupyterLab's shortcuts, such as X for "cut cell", off the keys pressed in this element.
 * @param {HTMLElement} node
 */
export function ownKeys(node) {
  node.dataset.lmSuppressShortcuts = "true";
  // The notebook's shortcuts match the focused element itself, before any ancestor is looked at.
  node.addEventListener("focusin", ({ target }) => {
    if (target instanceof HTMLElement) target.dataset.lmSuppressShortcuts = "true";
  });
  // Saving the notebook must work wherever the focus is, so that key is handed outwards.
  node.addEventListener("keydown", (event) => {
    const outside = node.closest(".jp-Cell");
    if (!outside || event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    outside.dispatchEvent(new KeyboardEvent("keydown", event));
  });
}

/**
 * Call before a control is disabled, hidden or removed, or the keys would stop working with it.
 * @param {HTMLElement} control
 */
export function passFocus(control) {
  const panel = control.closest(".dow-panel");
  if (panel instanceof HTMLElement && control.contains(document.activeElement)) {
    panel.focus({ preventScroll: true });
  }
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
