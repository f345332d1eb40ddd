// The HTML report: a click in a chart or in the table chooses the function shown in detail.
import { showChart } from "./charts.js";
import { showDetail } from "./detail.js";
import { showSpecimen } from "./specimen.js";

/**
 * @typedef {object} Row
 * @property {number} index
 * @property {string} label
 * @property {string} name
 * @property {boolean} flagged
 * @property {boolean} suspect
 * @property {string} reason
 * @property {string[][]} facts
 * @property {string[][]} metadata
 * @property {string} where
 * @property {string} peak
 * @property {string} verdict
 * @property {string} note
 */
/**
 * @typedef {object} Report
 * @property {import("./charts.js").Scatter} chart
 * @property {import("./charts.js").Scatter | import("./charts.js").Heatmap | null} overview
 * @property {import("./specimen.js").Specimen | null} specimen
 * @property {Row[]} rows
 * @property {Record<number, any>} details By index; their form follows `shared.type`.
 * @property {import("./curve.js").Curves | {type: "images", median: string} | {type: "sample"}} shared
 * @property {number} cap
 * @property {[light: string, dark: string]} palettes The part of a heatmap's address that holds its colours.
 * @property {string} measure
 */

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {Report} */
const report = JSON.parse(part("data").textContent ?? "");
const lines = [...part("ranking").querySelectorAll("tr")].filter((line) => line.dataset.index);
const markers = [showChart(part("chart"), report.chart, report, choose)];
let current = 0;

/** Show the function with this index, if it is in the table. @param {number} index */
function choose(index) {
  const place = report.rows.findIndex((row) => row.index === index);
  if (place < 0) return false;
  current = place;
  showDetail(part("detail"), report.rows[place], report);
  for (const mark of markers) mark(index);
  lines.forEach((line, i) => {
    line.setAttribute("aria-current", String(i === place));
    line.tabIndex = i === place ? 0 : -1;
  });
  revealInTable(lines[place]);
  return true;
}

/** Scroll the table, but not the page, which would move the chart. @param {HTMLElement} line */
function revealInTable(line) {
  const box = /** @type {HTMLElement} */ (line.closest(".rows"));
  const highest = line.offsetTop - 2 * line.offsetHeight;
  const lowest = line.offsetTop + 2 * line.offsetHeight - box.clientHeight;
  box.scrollTop = Math.min(highest, Math.max(lowest, box.scrollTop));
}

/** @param {number} index */
function chooseAndShow(index) {
  if (choose(index)) part("detail").scrollIntoView({ block: "nearest", behavior: "smooth" });
}

if (report.specimen) markers.push(showSpecimen(part("specimen"), report.specimen, report.rows, chooseAndShow));
if (report.overview) markers.push(showChart(part("overview"), report.overview, report, chooseAndShow));
for (const line of lines) line.addEventListener("click", () => choose(Number(line.dataset.index)));
part("ranking").addEventListener("keydown", (event) => {
  const wanted = { ArrowUp: current - 1, ArrowDown: current + 1, Home: 0, End: lines.length - 1 };
  const place = /** @type {Record<string, number>} */ (wanted)[event.key];
  if (place === undefined) return;
  event.preventDefault();
  if (choose(report.rows[place]?.index)) lines[place].focus({ preventScroll: true });
});
choose(report.rows[0]?.index);
lines[0]?.focus({ preventScroll: true });
