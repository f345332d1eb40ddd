// The report's panel for the chosen function.
import { element } from "../shared/dom.js";
import { curvePicture } from "./curve.js";
import { formatted, heatKeys, inBothThemes, key } from "./plot.js";

/** @typedef {import("./report.js").Report} Report */
/** @typedef {import("./report.js").Row} Row */
/**
 * @typedef {{name: string, picture: string, median: string, heat: string, unused: boolean,
 *   columns: number, tallness: number, ends: string[], marked: number[]}} Slice
 * @typedef {{ends: number[], signed: boolean}} Scale
 * @typedef {[name: string, value: number | null, low: number, median: number, high: number]} Variable
 */

// Below this many columns a picture is enlarged so much that its pixels should show as such.
const FEW_COLUMNS = 130;

/** @param {HTMLElement} panel @param {Row} row @param {Report} report */
export function showDetail(panel, row, report) {
  const status = row.flagged ? "flagged" : row.suspect ? "also suspect" : "not flagged";
  const head = element(
    "header",
    {},
    element("h2", { title: row.label }, element("bdi", {}, row.name)),
    element("span", { class: row.flagged ? "badge flag" : row.suspect ? "badge doubt" : "badge" }, status),
    row.verdict && element("span", { class: `badge ${row.verdict}` }, row.verdict),
  );
  const peak = row.where ? [[`peak ${report.measure}`, `${row.peak} at ${row.where}`]] : [];
  const facts = [...row.facts, ...peak, ...row.metadata].map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  const note = row.note && element("blockquote", {}, row.note);
  const reason = row.reason && element("p", { class: "why" }, row.reason[0].toUpperCase() + row.reason.slice(1));
  panel.replaceChildren(head, reason, element("dl", { class: "facts" }, ...facts), note, ...picture(row, report));
}

/** @param {Row} row @param {Report} report */
function picture(row, report) {
  const [detail, shared] = [report.details[row.index], report.shared];
  if (!detail) {
    return [element("p", { class: "absent" }, "This picture was left out to keep the file small.")];
  }
  if (shared.type === "curves") return curvePicture(detail, shared, report);
  if (shared.type === "images") return slicesPicture(detail, shared.median, report);
  return variablesPicture(detail.variables, row.flagged);
}

/** @param {{slices: Slice[], checked: boolean, scale: Scale | null}} detail @param {string} commonMedian @param {Report} report */
function slicesPicture({ slices, checked, scale }, commonMedian, report) {
  const { measure, cap } = report;
  const tall = slices.reduce((sum, slice) => sum + slice.tallness, 0);
  const grid = element("div", { class: slices.length > 1 ? "slices" : "slices single" });
  grid.classList.toggle("signed", Boolean(scale?.signed));
  grid.style.setProperty("--tallness", String(tall));
  for (const [number, slice] of slices.entries()) {
    /** @param {string} role @param {string} src @param {string} caption */
    const pane = (role, src, caption) => {
      const image = element("img", { src, alt: caption, class: slice.columns < FEW_COLUMNS ? "coarse" : "" });
      image.style.aspectRatio = String(1 / slice.tallness);
      const frame = element("div", { class: "frame" }, ...(role === "heat" ? inBothThemes(image, report) : [image]));
      if (role === "own") {
        const [top, left] = slice.marked.map((share) => `${100 * share}%`);
        frame.append(element("i", { class: "glyph ring", style: `top: ${top}; left: ${left}` }));
        if (slice.name) frame.append(element("span", { class: "where" }, slice.name));
      }
      if (role === "overlay") {
        frame.append(...inBothThemes(Object.assign(/** @type {Element} */ (image.cloneNode()), { src: slice.heat }), report));
      }
      if (role === "heat") {
        const sides = [["top", "bottom"], ["left", "right"]];
        slice.ends.forEach((letters, i) =>
          frame.append(...[...letters].map((letter, end) => element("span", { class: sides[i][end] }, letter))));
      }
      return element("figure", { class: role }, number ? "" : element("figcaption", {}, caption), frame);
    };
    grid.append(
      pane("own", slice.picture, "This one"),
      pane("median", slice.median || commonMedian, checked ? "Expected" : "Median"),
      pane("heat", slice.heat, checked ? "Unexplained" : measure),
      slices.length > 1 ? "" : pane("overlay", slice.picture, "Overlaid"),
    );
  }
  const unused = slices.some((slice) => slice.unused);
  const keys = [key("ring", "peak"), ...heatKeys(measure, cap, unused, checked)];
  if (scale) {
    const bar = element("i", { class: `glyph ramp ${scale.signed ? "signed" : "greys"}` });
    keys.push(element("li", {}, `value ${formatted(scale.ends[0])}`, bar, formatted(scale.ends[1])));
  }
  return [grid, element("ul", { class: "legend" }, ...keys)];
}

/** @param {Variable[]} variables @param {boolean} flagged */
function variablesPicture(variables, flagged) {
  /** @param {Variable} variable */
  const isOutside = ([, value, low, , high]) => value !== null && (value < low || value > high);
  const lines = variables.map((variable) => {
    const [name, value, low, median, high] = variable;
    const [first, last] = [Math.min(low, value ?? low), Math.max(high, value ?? high)];
    /** @param {number} at */
    const share = (at) => (100 * (at - first)) / (last - first || 1);
    const glyph = isOutside(variable) ? "triangle" : "dot own";
    const track = element(
      "div",
      { class: "track" },
      element("i", { class: "range", style: `left: ${share(low)}%; right: ${100 - share(high)}%` }),
      element("i", { class: "middle", style: `left: ${share(median)}%` }),
      value === null ? "" : element("i", { class: `glyph ${glyph}`, style: `left: ${share(value)}%` }),
    );
    const usual = `median ${formatted(median)}, regular from ${formatted(low)} to ${formatted(high)}`;
    const words = [element("bdi", {}, name), element("b", {}, formatted(value, 7)), element("span", {}, usual)];
    return element("li", {}, element("p", {}, ...words), track);
  });
  const jointly = flagged && variables.length > 1 && !variables.some(isOutside);
  const remark = "Each value is regular on its own: it is their combination that is unusual.";
  const keys = [
    key("dot own", "within its range"),
    key("triangle", "outside it"),
    key("line median", "median"),
    key("band", "regular range"),
  ];
  return [
    element("ul", { class: "variables" }, ...lines),
    jointly ? element("p", { class: "footnote" }, remark) : "",
    element("ul", { class: "legend" }, ...keys),
  ];
}
