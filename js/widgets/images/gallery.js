import { putBitmap } from "./bitmap.js";
import { element, ownKeys, passFocus, watch } from "../../shared/dom.js";
import { latest, sender } from "../base/events.js";
import { icon } from "../base/icons.js";

/**
 * @typedef {object} Caption
 * @property {number} index
 * @property {string} label
 * @property {string} tip
 * @property {[number, number]} size Height and width on screen.
 *
 * @typedef {import("./bitmap.js").Bitmap & Caption} Tile
 */

const LABEL_HEIGHT = 18;

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context);
  const caption = element("span");
  const turners = ["Previous", "Next"].map((name, side) => {
    const attributes = { class: "dow-button", "aria-label": `${name} thumbnails` };
    const node = element("button", attributes, icon(name.toLowerCase()));
    node.onclick = () => send({ type: "turn", by: side ? 1 : -1 });
    return node;
  });
  const pager = element("span", { class: "dow-segments" }, ...turners);
  const row = element("div", { class: "dow-tiles" });
  el.append(element("div", { class: "dow-pager" }, caption, pager), row);
  ownKeys(el);
  row.onpointerleave = () => send({ type: "hover", index: null }, latest);

  /** @param {Tile} tile */
  function thumbnail(tile) {
    const { index, label, tip, size } = tile;
    const canvas = element("canvas", { class: "dow-unused" });
    putBitmap(canvas, tile);
    [canvas.style.height, canvas.style.width] = size.map((side) => `${side}px`);
    const attributes = { class: "dow-tile", title: tip, "data-index": index };
    const name = element("span", {}, element("bdi", {}, label));
    const node = element("button", attributes, canvas, name);
    node.style.width = `${model.get("tile_width")}px`;
    node.onclick = (event) => send({ type: "pick", index, shift: event.shiftKey });
    node.onpointerenter = () => send({ type: "hover", index }, latest);
    // The notebook would take a shift-click for a selection of cells.
    node.onmousedown = (event) => event.stopPropagation();
    return node;
  }

  watch(model, ["tiles", "tile_width"], () => {
    const hadFocus = row.contains(document.activeElement);
    row.replaceChildren(...model.get("tiles").map(thumbnail));
    if (hadFocus) row.querySelector("button")?.focus({ preventScroll: true });
  });
  watch(model, ["tiles", "tile_width", "current", "caption", "more"], () => {
    for (const node of row.querySelectorAll("button")) {
      node.ariaPressed = String(Number(node.dataset.index) === model.get("current"));
    }
    caption.textContent = model.get("caption");
    turners.forEach((node, side) => {
      if (!model.get("more")[side]) passFocus(node);
      node.disabled = !model.get("more")[side];
    });
    pager.hidden = !model.get("more").some(Boolean);
  });

  const resizing = new ResizeObserver(() => {
    const [width, height] = [row.clientWidth, row.clientHeight - LABEL_HEIGHT];
    if (width && height > 0) send({ type: "size", width, height }, latest);
    else if (getComputedStyle(el).display === "none") send({ type: "size", width: 0, height: 0 }, latest);
  });
  resizing.observe(row);
  signal.addEventListener("abort", () => resizing.disconnect());
}

export default { render };
