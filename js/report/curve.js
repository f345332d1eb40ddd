// One curve over the median and the regular range, with its row of the heatmap beneath.
import { clamp, element } from "../shared/dom.js";
import { drawAxes, formatted, heatKeys, keepDrawn, key, pathThrough, shape } from "./plot.js";

/** @typedef {(number | null)[]} Series */
/**
 * @typedef {{type: "curves", at: number[], descending: boolean, axis: string, level: number,
 *   omitted: number, channels: {name: string, median: Series, low: Series, high: Series}[]}} Curves
 * @typedef {{values: Series[], local: Series, at?: number[], expected?: Series[]}} Curve
 *   With `expected`, `local` is the signed DO of the rest.
 */

const STRIP_GAP = 6;
const STRIP_HEIGHT = 16;
const SHORTEST_DRAG = 6;

// These stay as they are from one curve to the next, for comparing.
/** @type {{range: number[] | null, channel: number, centred: boolean}} */
const view = { range: null, channel: 0, centred: false };

/**
 * @param {Curve} curve
 * @param {Curves} shared
 * @param {import("./report.js").Report} report
 */
export function curvePicture(curve, shared, report) {
  const { measure, cap } = report;
  const holder = element("div", { class: "plot" });
  const reset = element("button", { type: "button" }, "Show all");
  const centre = element("button", { type: "button" }, curve.expected ? "Subtract expected" : "Subtract median");
  const hint = element("p", {}, "Drag to zoom");
  const tabs = shared.channels.map(({ name }) => element("button", { type: "button" }, name));
  const draw = () => {
    tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", String(i === view.channel)));
    centre.setAttribute("aria-pressed", String(view.centred));
    [reset.hidden, hint.hidden] = [!view.range, Boolean(view.range)];
    drawCurve(holder, curve, shared, report, (range) => change({ range }));
  };
  /** @param {Partial<typeof view>} changes */
  const change = (changes) => {
    Object.assign(view, changes);
    draw();
  };
  tabs.forEach((tab, channel) => tab.addEventListener("click", () => change({ channel })));
  reset.addEventListener("click", () => change({ range: null }));
  centre.addEventListener("click", () => change({ centred: !view.centred }));
  keepDrawn(holder, draw);
  const keys = [
    key("line", "this curve"),
    key("line outlying", curve.expected ? "unexplained" : `${measure} > ${formatted(shared.level, 2)}`),
    curve.expected ? key("line expected", "expected") : key("line median", "median"),
    key("band", "regular"),
    ...heatKeys(measure, cap, curve.local.includes(null), Boolean(curve.expected)),
  ];
  const choice = element("div", { class: "tabs" }, ...(tabs.length > 1 ? tabs : []));
  if (shared.omitted) choice.append(element("p", {}, `${shared.omitted} more not shown`));
  const tools = element("div", { class: "tools" }, choice, hint, reset, centre);
  return [tools, holder, element("ul", { class: "legend" }, ...keys)];
}

/**
 * @param {HTMLElement} holder
 * @param {Curve} curve
 * @param {Curves} shared
 * @param {import("./report.js").Report} report
 * @param {(range: number[]) => void} zoom
 */
function drawCurve(holder, curve, shared, { measure, cap, palettes }, zoom) {
  const [channel, measured] = [shared.channels[view.channel], curve.values[view.channel]];
  const [base, baseName] = curve.expected ? [curve.expected[view.channel], "expected"] : [channel.median, "median"];
  const [name, at] = [channel.name + (view.centred ? ` − ${baseName}` : ""), curve.at ?? shared.at];
  // Beside the band, what is left after the expected would be too small to see.
  const edges = view.centred && curve.expected ? [base, base] : [channel.low, channel.high];
  const [values, median, low, high] = [measured, base, ...edges].map(
    (series) => (view.centred ? difference(series, base) : series),
  );
  const range = view.range ?? spread([at[0], at[at.length - 1]], 0);
  // One more point on either side carries the lines to the edges.
  const visible = [...at.keys()].filter(
    (i) => (at[i + 1] ?? at[i]) >= range[0] && (at[i - 1] ?? at[i]) <= range[1],
  );
  const heights = visible.flatMap((i) => [values[i] ?? [], low[i] ?? [], high[i] ?? []].flat());
  const xAxis = { name: shared.axis, domain: shared.descending ? range.toReversed() : range };
  const plot = drawAxes(holder, xAxis, { name, domain: spread(heights, 0.04) }, STRIP_GAP + STRIP_HEIGHT);
  const { left, right, top, bottom } = plot;
  /** @param {Series} series @param {number[]} [along] */
  const pixels = (series, along = shared.at) =>
    visible.map((i) => (series[i] === null ? null : [plot.x.at(along[i]), plot.y.at(series[i])]));
  const own = pixels(values, at);
  const outlying = own.map((point, i) => (Math.abs(curve.local[visible[i]] ?? 0) > shared.level ? point : null));
  const band = [...pixels(low), ...pixels(high).reverse()].filter(Boolean);
  const guide = shape("rect", { class: "guide", y: top, height: bottom - top, width: 0 });
  plot.area.append(
    shape("path", { class: "band", d: pathThrough(band) }),
    shape("path", { class: `curve ${baseName}`, d: pathThrough(pixels(median, curve.expected && at)) }),
    shape("path", { class: "curve", d: pathThrough(own) }),
    shape("path", { class: "curve outlying", d: pathThrough(outlying) }),
    guide,
  );
  const strip = { x: left, y: bottom + STRIP_GAP, width: right - left, height: STRIP_HEIGHT };
  const [places, local] = [visible.map((i) => plot.x.at(at[i]) - left), visible.map((i) => curve.local[i])];
  const strips = ["strip on-light", "on-dark"].map((theme, dark) => {
    const href = stripPicture(places, local, strip.width, cap, palettes[dark]);
    return shape("image", { class: theme, ...strip, href, preserveAspectRatio: "none" });
  });
  plot.svg.append(
    ...strips,
    shape("rect", { class: "axis", ...strip }),
  );

  /** @type {number | null} */
  let pressed = null;
  /** @param {MouseEvent} event */
  const across = (event) => clamp(plot.locate(event)[0], left, right);
  plot.svg.addEventListener("pointerdown", (event) => {
    pressed = across(event);
    plot.svg.setPointerCapture(event.pointerId);
  });
  plot.svg.addEventListener("pointermove", (event) => {
    const [here, wanted] = [across(event), plot.x.valueAt(across(event))];
    guide.setAttribute("x", String(Math.min(here, pressed ?? here)));
    guide.setAttribute("width", String(Math.abs(here - (pressed ?? here)) + 1));
    const i = visible.reduce((a, b) => (Math.abs(at[b] - wanted) < Math.abs(at[a] - wanted) ? b : a));
    const lines = [
      `at ${formatted(at[i], 7)}`,
      `${formatted(measured[i], 5)} (${baseName} ${formatted(base[i], 5)})`,
      `${measure} ${formatted(curve.local[i], 3)}`,
    ];
    plot.tell(lines.join("\n"), [here, top]);
  });
  plot.svg.addEventListener("pointerup", (event) => {
    const ends = [pressed ?? across(event), across(event)];
    pressed = null;
    if (Math.abs(ends[1] - ends[0]) >= SHORTEST_DRAG) zoom(spread(ends.map(plot.x.valueAt), 0));
  });
  plot.svg.addEventListener("pointerleave", () => guide.setAttribute("width", "0"));
}

/** @param {Series} series @param {Series} base */
function difference(series, base) {
  return series.map((value, i) => (value === null || base[i] === null ? null : value - base[i]));
}

/** Limits around values, never equal. @param {number[]} values @param {number} margin */
function spread(values, margin) {
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const room = low === high ? Math.abs(low) / 20 || 1 : margin * (high - low);
  return [low - room, high + room];
}

/**
 * A picture one pixel high. Cells are painted from the least outlying up, so a spike stays on top.
 * @param {number[]} places
 * @param {Series} local
 * @param {number} width
 * @param {number} cap
 * @param {string} palette A PNG's chunk of colours: from −cap to cap, and then that of a gap.
 */
function stripPicture(places, local, width, cap, palette) {
  const canvas = element("canvas", { width, height: 1 });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const bytes = Uint8Array.from(atob(palette).slice(8, -4), (byte) => byte.charCodeAt(0));
  const gap = bytes.length / 3 - 1;
  for (const i of [...places.keys()].sort((a, b) => Math.abs(local[a] ?? 0) - Math.abs(local[b] ?? 0))) {
    const ends = [i - 1, i + 1].map((beside) => (places[i] + (places[beside] ?? places[i])) / 2);
    const start = Math.floor(Math.min(...ends));
    const level = local[i] === null ? gap : Math.round(((clamp(local[i] / cap, -1, 1) + 1) / 2) * (gap - 1));
    context.fillStyle = `rgb(${bytes.subarray(3 * level, 3 * level + 3)})`;
    context.fillRect(start, 0, Math.max(1, Math.ceil(Math.max(...ends)) - start), 1);
  }
  return canvas.toDataURL();
}
