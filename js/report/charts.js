// The report's charts of all functions: scatter plots and the heatmap.
import { clipped, drawAxes, heatKeys, inBothThemes, keepDrawn, key, pathThrough, shape } from "./plot.js";

/** @typedef {import("./plot.js").Axis} Axis */
/** @typedef {import("./report.js").Report} Report */
/** @typedef {[x: number, y: number, index: number, flagged: boolean, label: string]} Point */
/**
 * @typedef {{x: Axis, y: Axis, points: Point[], reference: number[][], lines: number[][][],
 *   suspects: number[], cutoff?: string, thinned: boolean, names: {size: number[], names: [number, string, number, number][]}[]}} Scatter
 * @typedef {{x: Axis, y: Axis, image: string, unused: boolean}} Heatmap
 */

const REACH = 14;
const DIAMOND = "m0,-5.5l5,5.5l-5,5.5l-5,-5.5z";
const TRIANGLE = "m0,-5.2l5,8.6h-10z";

/**
 * Draw a chart in a section. Returns the function that marks the chosen index in it.
 * @param {HTMLElement} section
 * @param {Scatter | Heatmap} chart
 * @param {Report} report
 * @param {(index: number) => void} choose
 */
export function showChart(section, chart, report, choose) {
  const holder = /** @type {HTMLElement} */ (section.querySelector(".plot"));
  const keys = "image" in chart ? heatmapKeys(chart, report) : scatterKeys(chart);
  section.querySelector(".legend")?.append(...keys);
  let chosen = -1;
  /** @type {(index: number) => void} */
  let mark = () => {};
  keepDrawn(holder, () => {
    mark =
      "image" in chart
        ? drawHeatmap(holder, chart, report, choose)
        : drawScatter(holder, chart, report, choose);
    mark(chosen);
  });
  return (/** @type {number} */ index) => mark((chosen = index));
}

/** @param {Scatter} chart */
function scatterKeys({ points, reference, suspects, thinned, cutoff = "cutoff" }) {
  return [
    key("dot", thinned ? "regular (thinned where dense)" : "regular"),
    ...(points.some((point) => point[3]) ? [key("triangle", "flagged")] : []),
    ...(suspects.length ? [key("diamond", "also suspect")] : []),
    ...(reference.length ? [key("dot reference", "reference")] : []),
    key("dash", cutoff),
    key("ring", "shown in detail"),
  ];
}

/** @param {Heatmap} chart @param {Report} report */
function heatmapKeys(chart, { measure, cap, rows }) {
  const suspect = rows.some((row) => row.suspect) ? [key("diamond", "also suspect")] : [];
  return [...heatKeys(measure, cap, chart.unused), key("triangle", "flagged"), ...suspect, key("line", "shown in detail")];
}

/**
 * @param {HTMLElement} holder
 * @param {Scatter} chart
 * @param {Report} report
 * @param {(index: number) => void} choose
 */
function drawScatter(holder, chart, report, choose) {
  const plot = drawAxes(holder, chart.x, chart.y);
  /** @param {number[] | Point} point */
  const pixel = (point) => [plot.x.at(point[0]), plot.y.at(point[1])];
  const points = chart.points.map((point) => {
    const [, , index, flagged, label] = point;
    return { at: pixel(point), index, flagged, label };
  });
  const byIndex = new Map(points.map((point) => [point.index, point]));
  const listed = new Set(report.rows.map((row) => row.index));
  /** @param {number[][]} places */
  const dots = (places) => places.map((at) => pathThrough([at])).join("");
  const regular = points.filter((point) => !point.flagged).map((point) => point.at);
  const cutoff = chart.lines.map((line) => pathThrough(line.map(pixel))).join("");
  const ring = shape("circle", { class: "ring", r: 9 });
  plot.area.append(shape("path", { class: "cutoff", d: cutoff }));
  plot.svg.append(
    shape("path", { class: "dots reference", d: dots(chart.reference.map(pixel)) }),
    shape("path", { class: "dots", d: dots(regular) }),
  );
  const suspects = new Set(chart.suspects);
  for (const { at, index, flagged } of points) {
    if (suspects.has(index)) plot.svg.append(shape("path", { class: "suspect", "data-index": index, d: `M${at}${DIAMOND}` }));
    if (flagged) plot.svg.append(shape("path", { class: "outlier", "data-index": index, d: `M${at}${TRIANGLE}` }));
  }
  plot.svg.append(ring);
  const fitting = chart.names.findLast(
    ({ size: [width, height] }) => width <= plot.right - plot.left && height <= plot.bottom - plot.top,
  );
  for (const [index, text, right, down] of fitting?.names ?? []) {
    const [x, y] = byIndex.get(index)?.at ?? [];
    plot.svg.append(shape("text", { class: "name", x: x + right, y: y + down + 4 }, text));
  }

  /** @param {MouseEvent} event */
  const nearest = (event) => {
    const [across, down] = plot.locate(event);
    let [found, least] = [/** @type {typeof points[0] | undefined} */ (undefined), REACH];
    for (const point of points) {
      const distance = Math.hypot(point.at[0] - across, point.at[1] - down);
      if (distance < least) [found, least] = [point, distance];
    }
    return found;
  };
  plot.svg.addEventListener("pointermove", (event) => {
    const point = nearest(event);
    plot.tell(point?.label ?? "", point?.at ?? [0, 0]);
    plot.svg.classList.toggle("pointing", listed.has(point?.index ?? -1));
  });
  plot.svg.addEventListener("click", (event) => choose(nearest(event)?.index ?? -1));
  return (/** @type {number} */ index) => {
    const at = byIndex.get(index)?.at ?? [-99, -99];
    ring.setAttribute("transform", `translate(${at})`);
  };
}

/**
 * @param {HTMLElement} holder
 * @param {Heatmap} chart
 * @param {Report} report
 * @param {(index: number) => void} choose
 */
function drawHeatmap(holder, chart, report, choose) {
  const plot = drawAxes(holder, chart.x, chart.y);
  const { left, right, top, bottom } = plot;
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const descending = chart.x.domain[0] > chart.x.domain[1];
  const transform = descending ? `translate(${left + right},0) scale(-1,1)` : "scale(1)";
  const rowHeight = Math.max(plot.y.at(1) - plot.y.at(0), 3);
  const outline = shape("rect", { class: "ring", ...box, y: -rowHeight / 2, height: rowHeight });
  const marks = report.rows.flatMap((row) =>
    row.flagged ? `M${right + 3},${plot.y.at(row.index)}l6,-3v6z` : []);
  const suspects = report.rows.flatMap((row) =>
    row.suspect ? `M${right + 3},${plot.y.at(row.index)}l3,-3.5l3,3.5l-3,3.5z` : []);
  const image = shape("image", { ...box, href: chart.image, preserveAspectRatio: "none", transform });
  plot.area.append(...inBothThemes(image, report));
  plot.svg.append(
    shape("rect", { class: "axis", ...box }),
    shape("path", { class: "margin-suspects", d: suspects.join("") }),
    shape("path", { class: "margin-marks", d: marks.join("") }),
    outline,
  );

  /** The listed row under the pointer, if any. @param {MouseEvent} event */
  const rowAt = (event) => {
    /** @param {{index: number}} row */
    const distance = (row) => Math.abs(plot.y.at(row.index) - plot.locate(event)[1]);
    const close = report.rows.filter((row) => distance(row) <= Math.max(rowHeight / 2, 3));
    return close.sort((a, b) => distance(a) - distance(b)).at(0);
  };
  plot.svg.addEventListener("pointermove", (event) => {
    const row = rowAt(event);
    plot.tell(clipped(row?.label ?? "", 300), plot.locate(event));
    plot.svg.classList.toggle("pointing", row !== undefined);
  });
  plot.svg.addEventListener("click", (event) => choose(rowAt(event)?.index ?? -1));
  return (/** @type {number} */ index) =>
    outline.setAttribute("transform", `translate(0,${index < 0 ? -999 : plot.y.at(index)})`);
}
