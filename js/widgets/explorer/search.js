import { element, watch } from "../../shared/dom.js";
import { latest } from "../base/events.js";

const SHOWN = ["All", "Flagged", "Unjudged", "Kept", "Rejected"];

/**
 * The search field and the filter above the ranked list.
 * @param {RenderContext} context
 * @param {import("../base/events.js").Send} send
 * @param {HTMLElement} list Takes the keyboard back.
 */
export function searchBar({ model }, send, list) {
  const field = element("input", {
    class: "dow-field dow-search",
    placeholder: "Search",
    "aria-label": "Search",
    title: "Search labels, notes and metadata (/). Enter goes to the first match.",
    spellcheck: "false",
  });
  const options = SHOWN.map((text) => element("option", { value: text.toLowerCase() }, text));
  const menu = element("select", { class: "dow-menu", "aria-label": "Show", title: "Which to list" }, ...options);

  const search = () => send({ type: "search", value: field.value }, latest);
  field.oninput = search;
  field.onkeydown = (event) => {
    if (event.isComposing || !["Enter", "ArrowDown", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") {
      field.value = "";
      search();
    } else send({ type: "first", checks: model.get("checks") });
    list.focus({ preventScroll: true });
  };
  menu.onchange = () => send({ type: "show", value: menu.value });

  function draw() {
    if (send.busy()) return; // the kernel's text would undo what was typed since
    if (field.value !== model.get("search")) field.value = model.get("search");
    menu.value = model.get("show");
    menu.classList.toggle("dow-lit", menu.value !== "all");
  }
  watch(model, ["search", "show"], draw);
  return { node: element("div", { class: "dow-search-bar" }, field, menu), draw };
}
