import { watch } from "../../shared/dom.js";
import { plotSurface } from "../base/gestures.js";
import { drawing } from "../base/icons.js";
import { previewed } from "../base/preview.js";

// Relative to the point. A transform for each sign would make the browser three times slower.
const SIGNS = {
  dots: "m-2.65 0a2.65 2.65 0 1 0 5.3 0a2.65 2.65 0 1 0-5.3 0",
  flagged: "m0-5.8l5 8.7h-10z",
  suspect: "m0-7.2l4.2 7.2l-4.2 7.2l-4.2-7.2z",
  keep: "m2.5-6l2.5 3l4.5-6",
  reject: "m3.5-8.5l5 5m0-5l-5 5",
};
const CURVE_POINTS = 96;

/**
 * A layer of signs, of which any can be shown or hidden at little cost.
 * @param {string} name
 */
function layer(name) {
  const svg = drawing("", `dow-signs dow-signs-${name}`);
  const blank = /** @type {SVGElement} */ (svg.firstElementChild);
  blank.remove();
  /** @type {Map<number, SVGElement>} */
  const shown = new Map();
  return {
    svg,
    clear() {
      shown.clear();
      svg.replaceChildren();
    },
    /**
     * @param {number} key
     * @param {keyof typeof SIGNS | ""} role
     * @param {number} x
     * @param {number} y
     * @param {string} [colour]
     */
    put(key, role, x, y, colour) {
      const earlier = shown.get(key);
      if ((earlier?.dataset.role ?? "") === role) return;
      earlier?.remove();
      shown.delete(key);
      if (!role) return;
      const node = /** @type {SVGElement} */ (blank.cloneNode());
      node.setAttribute("d", `M${x} ${y}${SIGNS[role]}`);
      node.dataset.role = role;
      if (colour) node.style.fill = colour;
      shown.set(key, svg.appendChild(node));
    },
  };
}

/**
 * The points, their flags and verdicts, and the cutoff curve, over the axes that bqplot draws.
 * @param {RenderContext} context
 */
function render(context) {
  const area = plotSurface(context);
  const model = previewed(context);
  const [dots, flags, verdicts] = ["dots", "flags", "verdicts"].map(layer);
  const curve = drawing("", "dow-signs dow-cutoff-curve");
  area.prepend(dots.svg, flags.svg, curve, verdicts.svg);
  let [width, height] = [0, 0];

  function drawDots() {
    dots.clear();
    const { across, down, colours } = model.get("dots");
    for (let key = 0; key < (width && across?.length); key++) {
      dots.put(key, "dots", across[key] * width, down[key] * height, colours?.[key]);
    }
  }

  function drawFlags() {
    const { flagged, found } = model.get("cut");
    const { across, down, rank, check_rank: checkRank, colours } = model.get("candidates");
    for (let key = 0; key < (width && across?.length); key++) {
      const role = rank[key] < flagged ? "flagged" : checkRank[key] < found ? "suspect" : "";
      flags.put(key, role, across[key] * width, down[key] * height, colours?.[key]);
    }
  }

  function drawCurve() {
    const { radii } = model.get("cut");
    const { limits, log } = model.get("frame");
    if (!radii || !limits) return;
    /** @param {number} value @param {number} axis */
    function share(value, axis) {
      const [low, high] = limits[axis];
      const placed = log ? Math.max(Math.log10(value), low - (high - low) / 100) : value;
      return (placed - low) / (high - low);
    }
    const points = Array.from({ length: CURVE_POINTS + 1 }, (_, step) => {
      const angle = (Math.PI / 2) * (step / CURVE_POINTS);
      const [x, y] = [radii[0] * Math.cos(angle), radii[1] * Math.sin(angle)];
      return [share(x, 0) * width, (1 - share(y, 1)) * height];
    }).filter((point) => point.every(Number.isFinite));
    curve.firstElementChild?.setAttribute("d", points.length ? `M${points.join("L")}` : "");
  }

  function drawVerdicts() {
    verdicts.clear();
    /** @type {[number, number, "keep" | "reject"][]} */
    const judged = model.get("verdicts");
    judged.forEach(([across, down, verdict], key) => verdicts.put(key, verdict, across * width, down * height));
  }

  function placeFlags() {
    flags.clear();
    drawFlags();
  }

  watch(model, ["dots"], drawDots);
  watch(model, ["candidates"], placeFlags);
  watch(model, ["cut"], drawFlags);
  watch(model, ["cut", "frame"], drawCurve);
  watch(model, ["verdicts"], drawVerdicts);
  const resizing = new ResizeObserver(() => {
    [width, height] = [area.clientWidth, area.clientHeight];
    for (const draw of [drawDots, placeFlags, drawCurve, drawVerdicts]) draw();
  });
  resizing.observe(area);
  context.signal.addEventListener("abort", () => resizing.disconnect());
}

export default { render };
