// The report's map of the specimen.
import { element } from "../shared/dom.js";
import { clipped, drawAxes, keepDrawn, key, shape } from "./plot.js";

/** @typedef {import("./plot.js").Axis} Axis */
/**
 * @typedef {{x: Axis, y: Axis, image: string, points: [index: number, x: number, y: number][],
 *   score: string, ends: string[], missing: boolean}} Specimen
 */

const REACH = 12;

/**
 * Draw the map in a section. Returns the function that marks the chosen index in it.
 * @param {HTMLElement} section
 * @param {Specimen} map
 * @param {import("./report.js").Row[]} rows
 * @param {(index: number) => void} choose
 */
export function showSpecimen(section, map, rows, choose) {
  const holder = /** @type {HTMLElement} */ (section.querySelector(".plot"));
  section.querySelector(".legend")?.append(
    element("li", {}, `${map.score} ${map.ends[0]}`, element("i", { class: "glyph ramp" }), map.ends[1]),
    ...(map.missing ? [key("missing", "missing")] : []),
    key("outlined", "flagged"),
    ...(rows.some((row) => row.suspect) ? [key("outlined doubted", "also suspect")] : []),
    key("ring", "shown in detail"),
  );
  const labels = new Map(rows.map((row) => [row.index, row.label]));
  const ring = shape("circle", { class: "ring", r: 9 });
  let chosen = -1;
  /** @type {Map<number, number[]>} */
  let places = new Map();
  const mark = () => ring.setAttribute("transform", `translate(${places.get(chosen) ?? [-99, -99]})`);

  keepDrawn(holder, () => {
    const plot = drawToScale(holder, map.x, map.y);
    const [[left, right], [bottom, top]] = [map.x.domain.map(plot.x.at), map.y.domain.map(plot.y.at)];
    const box = { x: left, y: top, width: right - left, height: bottom - top };
    plot.area.append(shape("image", { ...box, href: map.image, preserveAspectRatio: "none" }));
    plot.svg.append(ring);
    places = new Map(map.points.map(([index, x, y]) => [index, [plot.x.at(x), plot.y.at(y)]]));
    /** The listed pixel at the pointer, or -1. @param {MouseEvent} event */
    const nearest = (event) => {
      const [across, down] = plot.locate(event);
      let [found, least] = [-1, REACH];
      for (const [index, [x, y]] of places) {
        const distance = Math.hypot(x - across, y - down);
        if (distance < least) [found, least] = [index, distance];
      }
      return found;
    };
    plot.svg.addEventListener("pointermove", (event) => {
      const index = nearest(event);
      plot.tell(clipped(labels.get(index) ?? "", 300), plot.locate(event));
      plot.svg.classList.toggle("pointing", index >= 0);
    });
    plot.svg.addEventListener("click", (event) => choose(nearest(event)));
    mark();
  });
  return (/** @type {number} */ index) => {
    chosen = index;
    mark();
  };
}

/**
 * Axes with one scale, as large as the holder has room for.
 * @param {HTMLElement} holder
 * @param {Axis} x
 * @param {Axis} y
 */
function drawToScale(holder, x, y) {
  const { left, right, top, bottom } = drawAxes(holder, x, y);
  const sides = [right - left, bottom - top];
  const spans = [x, y].map(({ domain }) => Math.abs(domain[1] - domain[0]));
  const unit = Math.max(spans[0] / sides[0], spans[1] / sides[1]);
  const [across, down] = sides.map((side, axis) => Math.round((side - spans[axis] / unit) / 2));
  const frame = element("div");
  Object.assign(frame.style, { position: "absolute", inset: `${down}px ${across}px` });
  holder.replaceChildren(frame);
  return drawAxes(frame, x, y);
}
