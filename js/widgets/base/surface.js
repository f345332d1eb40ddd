import { plotSurface } from "./gestures.js";

/** @param {RenderContext} context */
function render(context) {
  plotSurface(context);
}

export default { render };
