import { putBitmap } from "./bitmap.js";
import { element, watch } from "../../shared/dom.js";
import { sender, summed } from "../base/events.js";
import { place, plotSurface } from "../base/gestures.js";
import { watchTheme } from "../base/theme.js";

/**
 * @typedef {import("./bitmap.js").Bitmap & { name: string, box: number[], at: number[] }} Pane
 * `box` is where it goes and `at` where its bitmap goes, each as left, top, width and height.
 */

/** @type {Record<string, number[]>} Cells down, to the right and through the slices. */
const STEPS = {
  ArrowUp: [-1, 0, 0],
  ArrowDown: [1, 0, 0],
  ArrowLeft: [0, -1, 0],
  ArrowRight: [0, 1, 0],
  PageUp: [0, 0, 1],
  PageDown: [0, 0, -1],
};
/** @type {Record<string, number>} */
const MAGNIFY = { "+": 1.25, "=": 1.25, "-": 0.8 };
const ADJUST_PIXELS = 12;
const AXIS_TITLE_HEIGHT = 17;

/**
 * @param {HTMLElement} node
 * @param {number[]} box
 */
function placeBox(node, [left, top, width, height]) {
  place(node, { left, top, width, height });
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
  const send = sender(context);
  const area = plotSurface(context, true, ({ button }) =>
    (button ? button === 2 : model.get("adjusts")) ? "adjust" : undefined);
  // The right button sets the levels. With Shift it still opens a menu.
  area.oncontextmenu = (event) => {
    if (event.shiftKey) return;
    event.preventDefault();
    event.stopPropagation();
  };
  watch(model, ["adjusts"], () => area.classList.toggle("dow-adjusts", model.get("adjusts")));
  watchTheme(context.signal, (dark) => {
    if (dark !== model.get("picture").dark || send.busy()) send({ type: "theme", dark });
  });
  // The read-out takes the place of the legend, where it hides neither a picture nor a control.
  watch(model, ["tooltip"], () => {
    const panel = el.closest(".dow-panel");
    if (!panel || !model.get("tooltip").length) return;
    const below = panel.getBoundingClientRect().bottom - area.getBoundingClientRect().bottom;
    area.style.setProperty("--dow-below", `${below}px`);
    const readOut = /** @type {HTMLElement} */ (area.querySelector(".dow-tooltip"));
    const legend = panel.querySelector(".dow-foot")?.clientHeight ?? 0;
    readOut.style.minHeight = "";
    // A second line hides the title of the axis above whole, not by half.
    readOut.style.minHeight = `${legend + (readOut.clientHeight > legend ? AXIS_TITLE_HEIGHT : 0)}px`;
  });
  const panes = element("div", { class: "dow-panes" });
  area.prepend(panes);
  let ratio = 1;

  watch(model, ["picture"], () => {
    /** @type {{ index: number, panes: Pane[] }} */
    const picture = model.get("picture");
    while (panes.children.length > picture.panes.length) panes.lastChild?.remove();
    picture.panes.forEach((pane, index) => {
      const blank = () => element("div", { class: "dow-pane dow-unused" }, element("canvas"));
      const frame = /** @type {HTMLElement} */ (panes.children[index] ?? panes.appendChild(blank()));
      const canvas = /** @type {HTMLCanvasElement} */ (frame.firstChild);
      frame.dataset.name = pane.name;
      placeBox(frame, pane.box);
      placeBox(canvas, [pane.at[0] - pane.box[0], pane.at[1] - pane.box[1], ...pane.at.slice(2)]);
      putBitmap(canvas, pane);
    });
    panes.dataset.index = String(picture.index);
    if (ratio !== devicePixelRatio) send({ type: "ratio", value: (ratio = devicePixelRatio) });
  });

  // Ahead of the surface, whose keys would zoom on the middle of the stage: between two panes.
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in MAGNIFY) send({ type: "magnify", factor: MAGNIFY[event.key] });
    else if (model.get("adjusts") && event.key.startsWith("Arrow") && !event.shiftKey) {
      const [down, right] = STEPS[event.key];
      send({ type: "adjust", by: [ADJUST_PIXELS * right, -ADJUST_PIXELS * down] }, summed);
    } else if (event.key in STEPS && !event.shiftKey) {
      send({ type: "step", by: STEPS[event.key] }, summed);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
  el.addEventListener("keydown", onKey, { capture: true });
}

export default { render };
