import { clamp, element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender } from "./events.js";
import { drawing } from "./icons.js";

/** @typedef {[number, number]} Point Shares of the plot area, from its bottom left corner. */

const CLICK_SLACK = 4;
const REST_MS = 120;
/** @type {Record<string, Point>} */
const PAN_KEYS = {
  ArrowLeft: [-0.1, 0],
  ArrowRight: [0.1, 0],
  ArrowUp: [0, 0.1],
  ArrowDown: [0, -0.1],
};
/** @type {Record<string, string>} What keys do while dragging moves points. */
const EDIT_KEYS = {
  ...Object.fromEntries(Object.keys(PAN_KEYS).map((key) => [key, "nudge"])),
  Enter: "insert",
  Delete: "delete",
  Backspace: "delete",
};

/**
 * Two zooms as one: the later window is a part of the earlier.
 * @param {KernelEvent} earlier
 * @param {KernelEvent} later
 */
function composed(earlier, later) {
  const [from, to] = earlier.points;
  /** @param {Point} point */
  const within = (point) => point.map((share, axis) => from[axis] + share * (to[axis] - from[axis]));
  return { type: "zoom", points: later.points.map(within) };
}

/**
 * Place a part of a surface by the kernel's pixels, which are scaled in a view of another size.
 * @param {HTMLElement} node
 * @param {Record<string, number>} sides
 */
export function place(node, sides) {
  for (const [side, pixels] of Object.entries(sides)) {
    const axis = ["left", "right", "width"].includes(side) ? "across" : "down";
    node.style.setProperty(side, `calc(${pixels}px * var(--dow-${axis}))`);
  }
}

/**
 * A label, ring or shaded stretch that the kernel has placed, in pixels. A `symbol` is a letter
 * and its subscript, which go before the text.
 * @param {{ kind: string, text?: string, symbol?: string[], colour?: string,
 *   style: Record<string, number> }} shape
 */
function shapeElement({ kind, text, symbol, colour, style }) {
  const node = element("span", { class: `dow-shape dow-shape-${kind}` }, text ?? "");
  if (colour) node.style.color = colour;
  if (symbol) node.prepend(symbol[0], element("sub", {}, symbol[1]));
  place(node, style);
  if (kind.startsWith("label") && style.width) {
    // Letters do not scale, so a name keeps its width about its middle.
    node.style.width = `${style.width}px`;
    node.style.marginLeft = `calc(${style.width / 2}px * (var(--dow-across) - 1))`;
  }
  return node;
}

/**
 * Cover a plot's area with an element that reports gestures, and shows tooltip and shapes.
 * @param {RenderContext} context
 * @param {boolean} [rigid] Whether its picture must keep its proportions.
 * @param {(press: PointerEvent) => string | undefined} [dragFrom] What dragging does after this
 *   press, where that is not the kernel's `drag`. "adjust" reports each move in pixels.
 */
export function plotSurface(context, rigid = false, dragFrom = () => undefined) {
  const { model, el, signal } = context;
  const send = sender(context, undefined, "drag");
  const shapes = element("div", { class: "dow-shapes" });
  const outline = drawing("", "dow-outline");
  const tooltip = element("div", { class: "dow-tooltip", role: "tooltip", hidden: true });
  const area = element("div", { class: "dow-surface", tabindex: 0, role: "application" });
  area.append(shapes, outline, tooltip);
  el.append(area);
  ownKeys(area);

  /** @type {Point[]} */
  let trail = [];
  let dragging = false;
  /** @type {string | undefined} */
  let ownMode;
  let resting = 0;
  // Whether the last press was a click, and whether this one makes it a double click.
  let [clicked, again] = [false, false];
  /** @type {Point | null} */
  let pointer = null;

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  function locate(event) {
    const box = area.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
  }

  /** @param {Point} point */
  const inPixels = ([x, y]) => [
    clamp(x, 0, 1) * area.clientWidth,
    (1 - clamp(y, 0, 1)) * area.clientHeight,
  ];

  /** @param {Point[]} points */
  function trace(points) {
    const path = points.length ? `M${points.map(inPixels).join("L")}Z` : "";
    outline.firstElementChild?.setAttribute("d", path);
  }

  /**
   * @param {number} factor
   * @param {Point} centre
   * @param {Point} [shift]
   */
  function zoom(factor, centre, shift = [0, 0]) {
    const axes = model.get("zoom");
    /** @param {number} edge */
    const corner = (edge) =>
      centre.map((at, axis) =>
        axes.includes("xy"[axis]) ? at + (edge - at) * factor + shift[axis] : edge,
      );
    if (axes) send({ type: "zoom", points: [corner(0), corner(1)] }, composed);
  }

  function placeTooltip() {
    tooltip.hidden = !pointer || dragging || !model.get("tooltip").length;
    area.classList.toggle("dow-pointing", !tooltip.hidden);
    if (!pointer || tooltip.hidden) return;
    const [x, y] = inPixels(pointer);
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const left = x + 14 + width > area.clientWidth ? x - 14 - width : x + 14;
    const top = y + 14 + height > area.clientHeight ? y - 10 - height : y + 14;
    tooltip.style.translate = `${Math.max(left, -area.offsetLeft)}px ${Math.max(top, -30)}px`;
  }

  /** @param {Point} point */
  function dragTo(point) {
    const [start, previous] = [trail[0], trail[trail.length - 1]];
    const mode = ownMode ?? model.get("drag");
    trail = mode === "lasso" ? [...trail, point] : [start, point];
    clearTimeout(resting);
    if (mode === "move") resting = setTimeout(() => send({ type: "rest" }), REST_MS);
    if (mode === "pan") zoom(1, point, [previous[0] - point[0], previous[1] - point[1]]);
    else if (mode === "drag" || mode === "move") send({ type: "drag", points: [point] }, latest);
    else if (mode === "adjust") {
      const by = [(point[0] - previous[0]) * area.clientWidth, (point[1] - previous[1]) * area.clientHeight];
      send({ type: mode, by }, (a, b) => ({ ...b, by: [a.by[0] + b.by[0], a.by[1] + b.by[1]] }));
    } else if (mode === "lasso") trace(trail);
    else if (mode) {
      const [low, high] = mode === "span" ? [0, 1] : [start[1], point[1]];
      trace([[start[0], low], [point[0], low], [point[0], high], [start[0], high]]);
    }
  }

  function endDrag() {
    trail = [];
    dragging = false;
    trace([]);
  }

  area.onpointerdown = (event) => {
    ownMode = dragFrom(event);
    if (event.button !== 0 && ownMode !== "adjust") return;
    area.setPointerCapture(event.pointerId);
    trail = [locate(event)];
    if (model.get("drag") === "move") send({ type: "press", points: trail });
  };
  // The notebook would take a shift-click for a selection of cells, and the focus with it.
  area.onmousedown = (event) => {
    event.preventDefault();
    event.stopPropagation();
    again = event.detail > 1 && clicked;
    area.focus({ preventScroll: true });
    area.style.outline = "none";
  };
  area.onblur = () => (area.style.outline = "");
  area.onpointermove = (event) => {
    pointer = locate(event);
    if (trail.length) {
      const [[x0, y0], [x1, y1]] = [inPixels(trail[0]), inPixels(pointer)];
      dragging ||= Math.hypot(x1 - x0, y1 - y0) > CLICK_SLACK;
      if (dragging) dragTo(pointer);
    } else send({ type: "hover", points: [pointer] }, latest);
    placeTooltip();
  };
  area.onpointerup = (event) => {
    const type = dragging ? (ownMode ?? model.get("drag")) : event.button ? "" : "click";
    if (trail.length && ["click", "box", "lasso", "span"].includes(type)) {
      send({ type, points: trail, shift: event.shiftKey, again, edition: model.get("edition") });
    }
    clicked = type === "click";
    endDrag();
  };
  area.onpointercancel = endDrag;
  area.onpointerleave = () => {
    pointer = null;
    placeTooltip();
    send({ type: "leave" });
  };
  area.ondblclick = () => send({ type: "reset", clicked });
  area.addEventListener(
    "wheel",
    (event) => {
      // A bare wheel belongs to the page, unless the user has chosen to pan and zoom.
      const meant = event.ctrlKey || event.metaKey || model.get("drag") === "pan";
      if (!meant || !model.get("zoom")) return;
      event.preventDefault();
      zoom(Math.exp(clamp(event.deltaY, -40, 40) / 160), locate(event));
    },
    { passive: false },
  );
  area.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "+" || event.key === "=") zoom(0.8, [0.5, 0.5]);
    else if (event.key === "-") zoom(1.25, [0.5, 0.5]);
    else if (event.key === "0") send({ type: "reset" });
    else if (event.key === "Escape") endDrag();
    else if (event.shiftKey && event.key in PAN_KEYS) zoom(1, [0, 0], PAN_KEYS[event.key]);
    else if (model.get("drag") === "move" && event.key in EDIT_KEYS) {
      const [dx, dy] = PAN_KEYS[event.key] ?? [0, 0];
      const points = [[0.5, 0.5], [0.5 + dx / 5, 0.5 + dy / 5]];
      send({ type: EDIT_KEYS[event.key], points }, event.repeat ? latest : undefined);
    } else return;
    event.preventDefault();
  };

  watch(model, ["margin", "description", "drag"], () => {
    const { top, right, bottom, left } = model.get("margin");
    area.style.inset = `${top}px ${right}px ${bottom}px ${left}px`;
    area.ariaLabel = model.get("description");
    area.dataset.drag = model.get("drag");
  });
  watch(model, ["shapes"], () => shapes.replaceChildren(...model.get("shapes").map(shapeElement)));
  watch(model, ["tooltip"], () => {
    /** @type {string[]} */
    const lines = model.get("tooltip");
    tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    placeTooltip();
  });

  // A widget can be on show twice, at two sizes. It is drawn for the one in use.
  let own = [0, 0];
  function scale() {
    const factors = own.map((side, axis) => side / model.get("size")[axis] || 1);
    const [across, down] = rigid ? factors.map(() => Math.min(...factors)) : factors;
    area.style.setProperty("--dow-across", String(across));
    area.style.setProperty("--dow-down", String(down));
  }
  function reportSize() {
    const [width, height] = own;
    if (width && height) send({ type: "size", width, height }, latest);
  }
  watch(model, ["size"], scale);
  area.onpointerenter = reportSize;
  const resizing = new ResizeObserver(() => {
    // The kernel sets some heights by the width, so two views would answer each other for ever.
    const inUse = own[0] !== area.clientWidth || own[0] === model.get("size")[0] || send.busy();
    own = [area.clientWidth, area.clientHeight];
    scale();
    if (inUse) reportSize();
  });
  resizing.observe(area);
  signal.addEventListener("abort", () => resizing.disconnect());
  signal.addEventListener("abort", () => clearTimeout(resting));
  return area;
}
