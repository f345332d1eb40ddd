import { element, watch } from "../../shared/dom.js";
import { place, plotSurface } from "../base/gestures.js";
import { keepPainted } from "./raster.js";

/** @param {RenderContext} context */
function render(context) {
  const { model } = context;
  const canvas = element("canvas", { class: "dow-raster" });
  const gutters = ["suspect", "flagged", "selected"].map((role) => ({
    role,
    node: element("div", { class: `dow-gutter dow-gutter-${role}` }),
  }));
  plotSurface(context).prepend(canvas, ...gutters.map(({ node }) => node));

  keepPainted(context, canvas);
  watch(model, ["marks"], () => {
    for (const { role, node } of gutters) {
      /** @type {[number, number][]} */
      const runs = model.get("marks")[role];
      const marks = runs.map(([start, stop]) => {
        const mark = element("i");
        place(mark, { top: start, height: stop - start });
        return mark;
      });
      node.replaceChildren(...marks);
    }
  });
}

export default { render };
