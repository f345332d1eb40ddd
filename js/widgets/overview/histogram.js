import { element, watch } from "../../shared/dom.js";
import { plotSurface } from "../base/gestures.js";
import { drawing } from "../base/icons.js";
import { previewed } from "../base/preview.js";

/**
 * Place a node by its left or right side. A change of `left` would lay out the whole page.
 * @param {HTMLElement} node
 * @param {{ left?: number, right?: number }} side In the kernel's pixels.
 */
function slide(node, { left, right }) {
  node.style.left = left === undefined ? "" : "0";
  node.style.right = left === undefined ? "0" : "";
  node.style.translate = `calc(${left ?? -(right ?? 0)}px * var(--dow-across))`;
}

/**
 * The cutoff, and the flagged part of the bars that bqplot draws.
 * @param {RenderContext} context
 */
function render(context) {
  const area = plotSurface(context);
  const model = previewed(context);
  const over = drawing("", "dow-signs dow-bars-over");
  over.setAttribute("viewBox", "0 0 1 1");
  over.setAttribute("preserveAspectRatio", "none");
  const line = element("span", { class: "dow-shape dow-shape-cutoff" });
  const label = element("span", { class: "dow-shape dow-shape-label" });
  area.prepend(over, element("div", { class: "dow-shapes" }, line, label));

  watch(model, ["bars", "cut"], () => {
    const { first, share, left, text, beside } = model.get("cut");
    if (!beside) return;
    /** @type {number[][]} */
    const bars = model.get("bars").slice(first);
    const outlines = bars.map(([from, to, height], at) =>
      `M${from} ${1 - height}H${to}v${height * (at ? 1 : share)}H${from}z`);
    over.firstElementChild?.setAttribute("d", outlines.join(""));
    label.textContent = text;
    slide(label, beside);
    slide(line, { left });
  });
}

export default { render };
