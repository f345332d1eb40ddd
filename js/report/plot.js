// Axes, scales and legends for the report's SVG charts.
import { element } from "../shared/dom.js";

/**
 * @typedef {object} Axis
 * @property {string} name
 * @property {number[]} domain The values at the left and right, or at the bottom and top.
 * @property {boolean} [log]
 * @property {boolean} [whole] Whether ticks are at whole numbers only.
 * @property {[number, string][]} [ticks]
 */

const MARGIN = { top: 10, right: 16, bottom: 40 };
const CHARACTER_WIDTH = 6.4;

/**
 * Make an SVG element. Strings among the children become text, never markup.
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {...(Node | string)} children
 */
export function shape(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @param {number | null} value @param {number} [digits] */
export function formatted(value, digits = 4) {
  if (value === null) return "–";
  const size = Math.abs(value);
  const text =
    size === 0 || (size >= 1e-4 && size < 1e12)
      ? value.toLocaleString("en", {
          maximumSignificantDigits: Math.max(digits, Math.ceil(Math.log10(size + 1))),
          useGrouping: size >= 1e4,
        })
      : Number(value.toPrecision(digits)).toExponential();
  return text.replaceAll("-", "−");
}

/**
 * A curve can be zoomed without a kernel, so its round numbers have to be found here.
 * @param {Axis} axis
 * @param {number} most
 * @returns {[number, string][]}
 */
function ticksOf(axis, most) {
  if (axis.ticks) return axis.ticks;
  const [low, high] = [Math.min(...axis.domain), Math.max(...axis.domain)];
  const values = [];
  if (axis.log) {
    const decades = Math.log10(high / low);
    const stride = Math.ceil(decades / most);
    for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += stride) {
      for (const digit of 3 * decades <= most + 2 ? [1, 2, 5] : [1]) values.push(digit * 10 ** power);
    }
  } else {
    const rough = Math.max((high - low) / most, axis.whole ? 1 : 0);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * ([1, 2, 5].find((digit) => digit * power >= rough) ?? 10);
    for (let i = 0; i <= most; i++) values.push((Math.ceil(low / step) + i) * step + 0);
  }
  const inside = values.filter((value) => value >= low && value <= high);
  return inside.map((value) => [value, formatted(value, 13)]);
}

/**
 * @param {Axis} axis
 * @param {number} start The pixel of the domain's first end.
 * @param {number} end
 */
function scaleOf({ domain, log }, start, end) {
  /** @param {number} value */
  const straight = (value) => (log ? Math.log(Math.max(value, domain[0])) : value);
  const [first, last] = domain.map(straight);
  return {
    /** @param {number} value */
    at: (value) => start + ((straight(value) - first) / (last - first)) * (end - start),
    /** The inverse, on a linear axis. @param {number} pixel */
    valueAt: (pixel) => first + ((pixel - start) / (end - start)) * (last - first),
  };
}

/**
 * Replace the holder's content by empty axes that fill it. `area` clips what is drawn in it.
 * @param {HTMLElement} holder
 * @param {Axis} xAxis
 * @param {Axis} yAxis
 * @param {number} [below] Pixels left free between the plot area and the x axis's ticks.
 */
export function drawAxes(holder, xAxis, yAxis, below = 0) {
  const { clientWidth: width, clientHeight: height } = holder;
  const [top, right, bottom] = [MARGIN.top, width - MARGIN.right, height - MARGIN.bottom - below];
  const yTicks = ticksOf(yAxis, Math.max(3, Math.floor((bottom - top) / 36)));
  const longest = Math.max(2, ...yTicks.map(([, text]) => text.length));
  const left = Math.round((yAxis.name ? 40 : 24) + CHARACTER_WIDTH * longest);
  const [x, y] = [scaleOf(xAxis, left, right), scaleOf(yAxis, bottom, top)];
  const svg = shape("svg", { viewBox: `0 0 ${width} ${height}` });
  /** @param {string} words @param {Record<string, string | number>} attributes */
  const write = (words, attributes) => svg.append(shape("text", attributes, words));

  for (const [value, text] of ticksOf(xAxis, Math.max(3, Math.floor((right - left) / 70)))) {
    svg.append(shape("path", { class: "grid", d: `M${x.at(value)},${top}V${bottom}` }));
    write(text, { class: "tick", x: x.at(value), y: bottom + below + 15 });
  }
  for (const [value, text] of yTicks) {
    svg.append(shape("path", { class: "grid", d: `M${left},${y.at(value)}H${right}` }));
    write(text, { class: "tick end", x: left - 7, y: y.at(value) + 4 });
  }
  write(clipped(xAxis.name, right - left), { class: "title", x: (left + right) / 2, y: height - 6 });
  const turned = `translate(23,${(top + bottom) / 2}) rotate(-90)`;
  write(clipped(yAxis.name, bottom - top), { class: "title", transform: turned });
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const area = shape("svg", { ...box, viewBox: Object.values(box).join(" ") });
  svg.append(shape("path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` }), area);
  const tooltip = element("div", { class: "tooltip", hidden: true });
  holder.replaceChildren(svg, tooltip);
  svg.addEventListener("pointerleave", () => (tooltip.hidden = true));

  return {
    svg, area, x, y, left, right, top, bottom,
    /** Where a pointer is, in the chart's pixels. @param {MouseEvent} event */
    locate(event) {
      const corner = svg.getBoundingClientRect();
      return [event.clientX - corner.left, event.clientY - corner.top];
    },
    /** Show a tooltip; none if the text is empty. @param {string} text @param {number[]} at */
    tell(text, [across, down]) {
      Object.assign(tooltip, { textContent: text, hidden: !text });
      const side = across < width / 2 ? across + 12 : across - 12 - tooltip.offsetWidth;
      tooltip.style.translate = `${side}px ${Math.max(0, down - tooltip.offsetHeight - 6)}px`;
    },
  };
}

/** @param {string} text @param {number} pixels */
export function clipped(text, pixels) {
  const [characters, most] = [[...text], Math.floor(pixels / CHARACTER_WIDTH)];
  if (characters.length <= most) return text;
  const half = Math.floor(most / 2);
  return `${characters.slice(0, half).join("")}…${characters.slice(1 - half).join("")}`;
}

/**
 * A path through points, with a gap at each missing one.
 * @param {(number[] | null)[]} points
 */
export function pathThrough(points) {
  // "h0" gives a lone point some length, so that its round cap is drawn.
  /** @param {number[] | null} point @param {number} i */
  const step = (point, i) =>
    point ? (points[i - 1] ? "L" : "M") + point.map((at) => at.toFixed(1)) + (points[i - 1] ? "" : "h0") : "";
  return points.map(step).join("");
}

/** @param {string} glyph @param {string} text */
export function key(glyph, text) {
  return element("li", {}, element("i", { class: `glyph ${glyph}` }), text);
}

/** @param {string} measure @param {number} cap @param {boolean} unused */
export function heatKeys(measure, cap, unused, signed = false) {
  const bar = element("i", { class: signed ? "glyph ramp diverging" : "glyph ramp" });
  const [low, high] = signed ? [`unexplained ${formatted(-cap)}`, formatted(cap)] : [`${measure} 0`, `≥ ${formatted(cap)}`];
  const ramp = element("li", {}, low, bar, high);
  return unused ? [ramp, key("missing", "not used")] : [ramp];
}

/**
 * A heatmap's image, and a copy in the dark theme's colours. The style sheet shows one of them.
 * @template {Element} Picture
 * @param {Picture} light
 * @param {import("./report.js").Report} report
 */
export function inBothThemes(light, { palettes }) {
  const dark = /** @type {Picture} */ (light.cloneNode());
  const address = light.hasAttribute("src") ? "src" : "href";
  dark.setAttribute(address, light.getAttribute(address)?.replace(...palettes) ?? "");
  light.classList.add("on-light");
  dark.classList.add("on-dark");
  return [light, dark];
}

/**
 * Draw once the element is laid out, and again whenever it changes size.
 * @param {HTMLElement} holder
 * @param {() => void} draw
 */
export function keepDrawn(holder, draw) {
  new ResizeObserver(() => holder.clientWidth && draw()).observe(holder);
}
