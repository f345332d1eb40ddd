import { element } from "../../shared/dom.js";
import { latest, sender } from "../base/events.js";
import { plotSurface } from "../base/gestures.js";
import { keepPainted } from "./raster.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {RenderContext} context */
function render(context) {
  const canvas = element("canvas", { class: "dow-specimen-raster" });
  const area = plotSurface(context);
  const send = sender(context);
  area.prepend(canvas);
  keepPainted(context, canvas);
  area.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS) || event.shiftKey || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    send({ type: "nudge", points: [[0, 0], ARROWS[event.key]] }, event.repeat ? latest : undefined);
  });
}

export default { render };
