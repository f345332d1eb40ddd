import { element, ownKeys, watch } from "../../shared/dom.js";
import { latest, sender } from "./events.js";
import { thumbOf } from "./preview.js";

const USUAL = 0.995;
const MARKS = [0.5, 0.9, USUAL, 0.9999];
// The kernel's answers cost frames, so it hears seldom of a drag that the page can draw by itself,
// but soon of a thumb that rests.
const PREVIEWED_GAP_MS = 600;
const REST_MS = 120;

/** @param {RenderContext} context */
function render(context) {
  const { model, el, signal } = context;
  /** @type {number[]} */
  const stops = model.get("stops");
  /** @param {number} quantile */
  const stopOf = (quantile) => stops.findIndex((stop, at) => stop >= quantile || at === stops.length - 1);
  const thumb = () => thumbOf(model.get("key"));
  signal.addEventListener("abort", () => thumb().move(null));
  const send = sender(context, follow, "quantile");
  const input = element("input", {
    type: "range",
    class: "dow-range",
    max: stops.length - 1,
    "aria-label": "Quantile of the cutoff",
  });
  const output = element("output");
  let released = false;

  /** @param {number} quantile */
  function display(quantile) {
    input.value = String(stopOf(quantile));
    output.textContent = input.ariaValueText = String(quantile);
  }

  /**
   * @param {number} quantile
   * @param {number} [gap]
   */
  function choose(quantile, gap) {
    display(quantile);
    thumb().move(stopOf(quantile));
    model.set("quantile", quantile);
    send({ type: "quantile", value: quantile, gap }, latest);
  }

  function release() {
    // Reported once the queue is empty, so that the steps of a held key still merge.
    released = true;
    if (send.busy()) send.hurry();
    else follow();
  }

  function follow() {
    if (send.busy()) return;
    thumb().move(null);
    if (released) send({ type: "release" });
    else display(model.get("quantile"));
    released = false;
  }

  const marks = MARKS.map((mark) => {
    const usual = mark === USUAL;
    const title = usual ? "The usual quantile" : undefined;
    const node = element("button", { title, "data-usual": usual, tabindex: usual ? 0 : -1 });
    node.append(String(mark));
    node.style.left = `${(100 * stopOf(mark)) / (stops.length - 1)}%`;
    node.onclick = () => {
      choose(mark);
      release();
    };
    return node;
  });
  const scale = element("div", { class: "dow-quantile-marks" }, ...marks);
  el.append(element("span", {}, "Quantile"), element("div", {}, input, scale), output);
  ownKeys(el);
  let resting = 0;
  input.oninput = () => {
    choose(stops[input.valueAsNumber], model.get("previewed") ? PREVIEWED_GAP_MS : 0);
    clearTimeout(resting);
    resting = setTimeout(send.hurry, REST_MS);
  };
  input.onchange = release;
  watch(model, ["quantile"], follow);
}

export default { render };
