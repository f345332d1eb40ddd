import { element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender } from "./events.js";

const USUAL = 0.995;
const MARKS = [0.5, 0.9, USUAL, 0.9999];

/** Quantiles from 0.5 to 0.9999, evenly spaced in log(1 − q) and rounded to be readable. */
function sliderStops() {
  const steps = 200;
  const tails = Array.from({ length: steps + 1 }, (_, step) => 0.5 * 5000 ** (-step / steps));
  const rounded = tails.map((tail) => Number((1 - Number(tail.toPrecision(2))).toFixed(6)));
  return [...new Set([...rounded, ...MARKS, 0.95, 0.975, 0.99, 0.999])].sort((a, b) => a - b);
}

const STOPS = sliderStops();

/** @param {number} quantile */
function stopOf(quantile) {
  const index = STOPS.findIndex((stop) => stop >= quantile);
  return index < 0 ? STOPS.length - 1 : index;
}

/** @param {RenderContext} context */
function render(context) {
  const { model, el } = context;
  const send = sender(context, follow, "quantile");
  const input = element("input", {
    type: "range",
    class: "dow-range",
    max: STOPS.length - 1,
    "aria-label": "Quantile of the cutoff",
  });
  const output = element("output");
  let released = false;

  /** @param {number} quantile */
  function display(quantile) {
    input.value = String(stopOf(quantile));
    output.textContent = input.ariaValueText = String(quantile);
  }

  /** @param {number} quantile */
  function choose(quantile) {
    display(quantile);
    model.set("quantile", quantile);
    send({ type: "quantile", value: quantile }, latest);
  }

  function release() {
    // Reported once the queue is empty, so that the steps of a held key still merge.
    released = true;
    if (!send.busy()) follow();
  }

  function follow() {
    if (send.busy()) return;
    if (released) send({ type: "release" });
    else display(model.get("quantile"));
    released = false;
  }

  const marks = MARKS.map((mark) => {
    const usual = mark === USUAL;
    const title = usual ? "The usual quantile" : undefined;
    const node = element("button", { title, "data-usual": usual, tabindex: usual ? 0 : -1 });
    node.append(String(mark));
    node.style.left = `${(100 * stopOf(mark)) / (STOPS.length - 1)}%`;
    node.onclick = () => {
      choose(mark);
      release();
    };
    return node;
  });
  const scale = element("div", { class: "dow-quantile-marks" }, ...marks);
  el.append(element("span", {}, "Quantile"), element("div", {}, input, scale), output);
  ownKeys(el);
  input.oninput = () => choose(STOPS[input.valueAsNumber]);
  input.onchange = release;
  watch(model, ["quantile"], follow);
}

export default { render };
