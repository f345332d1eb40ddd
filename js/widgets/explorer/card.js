import { element, ownKeys, watch } from "../../shared/dom.js";
import { sender } from "../base/events.js";
import { icon } from "../base/icons.js";

/** @type {Record<string, string>} */
const GLYPHS = { flagged: "triangle", suspect: "diamond", regular: "dot", "": "none" };
const TAIL = 12;

/**
 * Two lines of fixed height, which open over the pictures to show all.
 * @param {RenderContext} context
 */
function render(context) {
  const { model, el, signal } = context;
  const send = sender(context);
  const [glyph, label, reason, facts] = [element("i"), element("bdi"), element("span"), element("div", { class: "dow-facts" })];
  const zoom = element("button", { class: "dow-button", title: "Zoom to where it is most outlying" }, "Zoom to peak");
  const more = element("button", { class: "dow-button", title: "Show all that is known of it", "aria-label": "Details" }, icon("more"));
  const heading = element("div", { class: "dow-card-heading" }, glyph, label);
  const sheet = element("section", { "aria-label": "In focus" }, heading, element("span", { class: "dow-tools" }, zoom, more), facts);
  el.append(sheet);
  ownKeys(el);

  /** @param {boolean} open */
  const unfold = (open) => (more.ariaExpanded = sheet.dataset.open = String(open));
  unfold(false);
  more.onclick = () => unfold(more.ariaExpanded !== "true");
  sheet.onkeydown = ({ key }) => void (key === "Escape" && unfold(false));
  zoom.onclick = () => {
    unfold(false);
    if (model.get("standing")) send({ type: "zoom" });
  };
  const onPointer = (/** @type {Event} */ { target }) => sheet.contains(/** @type {Node} */ (target)) || unfold(false);
  document.addEventListener("pointerdown", onPointer, { capture: true, signal });

  watch(model, ["label", "standing", "reason", "facts", "zooms"], () => {
    const standing = model.get("standing");
    sheet.dataset.standing = standing;
    glyph.className = `dow-glyph dow-glyph-${GLYPHS[standing]}`;
    // Long labels mostly differ at their end, so that is not what gives way.
    const letters = [...new Intl.Segmenter().segment((label.title = model.get("label")))].map(({ segment }) => segment);
    const parts = letters.length > 2 * TAIL ? [letters.slice(0, -TAIL), letters.slice(-TAIL)] : [letters];
    label.replaceChildren(...parts.map((part) => element("span", {}, part.join(""))));
    reason.textContent = standing ? model.get("reason") : "Click a row or a point to look at it";
    zoom.hidden = !model.get("zooms");
    zoom.ariaDisabled = String(!standing);
    /** @type {string[][]} */
    const known = model.get("facts");
    facts.replaceChildren(reason, ...known.map(([name, text]) => element("div", {}, element("span", {}, name), element("bdi", {}, text))));
  });
}

export default { render };
