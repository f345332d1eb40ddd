import { element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender, summed } from "../base/events.js";
import { plotSurface } from "../base/gestures.js";
import { icon } from "../base/icons.js";

const REPORT_MS = 300;
const MARKER_REACH = 7;
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowRight: 1, PageUp: -10, PageDown: 10, Home: -1e12, End: 1e12 };

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context);
  const area = plotSurface(context, false, (press) => (onMarker(press) ? "drag" : undefined));
  area.addEventListener("pointermove", (move) => move.buttons || area.classList.toggle("dow-on-marker", onMarker(move)));

  /** Dragging the marker scrubs. @param {PointerEvent} event */
  function onMarker({ clientX, shiftKey }) {
    const box = el.querySelector(".dow-shape-own")?.getBoundingClientRect();
    return !shiftKey && box !== undefined && Math.abs(clientX - box.left - box.width / 2) <= MARKER_REACH;
  }

  /**
   * @param {string} name
   * @param {string} label
   * @param {() => void} action
   */
  function button(name, label, action) {
    const attributes = { class: "dow-button", title: label, "aria-label": label };
    return Object.assign(element("button", attributes, icon(name)), { onclick: action });
  }

  /** @param {number} by */
  const step = (by) => send({ type: "step", by }, summed);
  let wanted = false;
  function toggle() {
    wanted = !(send.behind() ? wanted : model.get("playing"));
    send({ type: "play", value: wanted });
  }
  const play = button("play", "Play", toggle);
  const rate = element("select", { class: "dow-menu", "aria-label": "Frames a second" });
  const back = button("previous", "Previous frame", () => step(-1));
  const forward = button("next", "Next frame", () => step(1));
  const buttons = element("span", { class: "dow-segments" }, back, play, forward);
  el.append(element("div", { class: "dow-player" }, buttons, rate));
  ownKeys(el);
  rate.onchange = () => send({ type: "fps", value: Number(rate.value) });

  area.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
    if (event.key === " ") toggle();
    else if (event.key in STEPS) step(STEPS[event.key]);
    else return;
    event.preventDefault();
  });

  let timer = 0;
  // Its answer comes after the frames sent so far, so a page that falls behind goes quiet.
  const report = () => send({ type: "kept up" }, latest);

  watch(model, ["playing", "fps"], () => {
    const playing = (wanted = model.get("playing"));
    play.replaceChildren(icon(playing ? "pause" : "play"));
    play.title = play.ariaLabel = playing ? "Pause" : "Play";
    clearInterval(timer);
    if (!playing) return;
    report();
    timer = setInterval(report, REPORT_MS);
  });
  watch(model, ["rates", "fps"], () => {
    /** @param {number} value */
    const option = (value) => element("option", { value }, `${Number(value.toPrecision(3))} fps`);
    rate.replaceChildren(...model.get("rates").map(option));
    rate.value = String(model.get("fps"));
  });
  signal.addEventListener("abort", () => clearInterval(timer));
}

export default { render };
