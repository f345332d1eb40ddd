import { watch } from "../../shared/dom.js";
import { plotSurface } from "../base/gestures.js";
import { drawing } from "../base/icons.js";
import { previewed } from "../base/preview.js";

const SIGNS = {
  flagged: "M0-5.8L5 2.9H-5z",
  suspect: "M0-7.2L4.2 0L0 7.2L-4.2 0z",
  keep: "M3-8l2.5 3l5-6.5",
  reject: "M4-11l6 6m0-6l-6 6",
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
     * @param {() => string} style
     */
    put(key, role, style) {
      const earlier = shown.get(key);
      if ((earlier?.dataset.role ?? "") === role) return;
      earlier?.remove();
      shown.delete(key);
      if (!role) return;
      const node = /** @type {SVGElement} */ (blank.cloneNode());
      node.setAttribute("d", SIGNS[role]);
      node.dataset.role = role;
      node.style.cssText = style();
      shown.set(key, svg.appendChild(node));
    },
  };
}

/**
 * The flags, the cutoff curve and the verdicts, over the dots that bqplot draws.
 * @param {RenderContext} context
 */
function render(context) {
  const area = plotSurface(context);
  const model = previewed(context);
  const [flags, verdicts] = [layer("flags"), layer("verdicts")];
  const curve = drawing("", "dow-signs dow-cutoff-curve");
  area.prepend(flags.svg, curve, verdicts.svg);
  let [width, height] = [0, 0];

  /**
   * @param {number} across
   * @param {number} down
   */
  const at = (across, down) => `translate: ${across * width}px ${down * height}px;`;

  function drawFlags() {
    const { flagged, found } = model.get("cut");
    const { across, down, rank, check_rank: checkRank, colours } = model.get("candidates");
    for (let key = 0; key < (width && across?.length); key++) {
      const role = rank[key] < flagged ? "flagged" : checkRank[key] < found ? "suspect" : "";
      flags.put(key, role, () => at(across[key], down[key]) + (colours ? `fill: ${colours[key]}` : ""));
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
    judged.forEach(([across, down, verdict], key) => verdicts.put(key, verdict, () => at(across, down)));
  }

  function placeFlags() {
    flags.clear();
    drawFlags();
  }

  watch(model, ["candidates"], placeFlags);
  watch(model, ["cut"], drawFlags);
  watch(model, ["cut", "frame"], drawCurve);
  watch(model, ["verdicts"], drawVerdicts);
  const resizing = new ResizeObserver(() => {
    [width, height] = [area.clientWidth, area.clientHeight];
    for (const draw of [placeFlags, drawCurve, drawVerdicts]) draw();
  });
  resizing.observe(area);
  context.signal.addEventListener("abort", () => resizing.disconnect());
}

export default { render };
