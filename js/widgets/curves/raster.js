import { watch } from "../../shared/dom.js";
import { watchTheme } from "../base/theme.js";

/** @param {DataView} view */
const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/**
 * @param {HTMLCanvasElement} canvas
 * @param {{ width: number, height: number, levels: DataView }} raster
 * @param {Uint8Array} ramp RGB for each level. A level past its end is left transparent.
 */
function paint(canvas, { width, height, levels }, ramp) {
  const colours = new Uint8Array(256 * 4);
  for (let level = 0; level < ramp.length / 3; level++) {
    colours.set([...ramp.subarray(3 * level, 3 * level + 3), 255], 4 * level);
  }
  const table = new Uint32Array(colours.buffer);
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  bytesOf(levels).forEach((level, at) => (pixels[at] = table[level]));
  Object.assign(canvas, { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

/**
 * Have a canvas show the model's `raster`, through that of its `ramps` which suits the theme.
 * @param {RenderContext} context
 * @param {HTMLCanvasElement} canvas
 */
export function keepPainted({ model, signal }, canvas) {
  let theme = "light";
  const repaint = () => paint(canvas, model.get("raster"), bytesOf(model.get("ramps")[theme]));
  watchTheme(signal, (dark) => {
    theme = dark ? "dark" : "light";
    repaint();
  });
  watch(model, ["raster", "ramps"], repaint);
}
