import { element, watch } from "../../shared/dom.js";
import { plotSurface } from "../base/gestures.js";
import { putBitmap } from "../images/bitmap.js";

/** @param {RenderContext} context */
function render(context) {
  const { model } = context;
  const canvas = element("canvas", { class: "dow-density" });
  plotSurface(context).prepend(canvas);
  watch(model, ["bitmap"], () => {
    canvas.hidden = !model.get("bitmap").rgba;
    if (!canvas.hidden) putBitmap(canvas, model.get("bitmap"));
  });
}

export default { render };
