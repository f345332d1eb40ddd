import { element } from "../../shared/dom.js";
import { icon } from "./icons.js";

/**
 * A button that opens the rarer controls of a panel. They float, so the picture stays put.
 * @param {{ kind: string, label: string, rare?: boolean }[]} specs
 * @param {{ node: HTMLElement }[]} controls
 * @returns {HTMLElement[]}
 */
export function overflow(specs, controls) {
  const rows = specs.flatMap(({ kind, label, rare }, index) => {
    const name = ["menu", "segments"].includes(kind) ? label : ""; // the others show their own
    return rare ? element("div", { class: "dow-option" }, name, controls[index].node) : [];
  });
  if (!rows.length) return [];
  const sheet = element("div", { class: "dow-options", popover: "auto" }, ...rows);
  const attributes = { class: "dow-button", title: "More options", "aria-label": "More options" };
  const opener = element("button", attributes, icon("more"));
  opener.popoverTargetElement = sheet;

  function follow() {
    const { right, top, bottom } = opener.getBoundingClientRect();
    const above = bottom + 28 * rows.length + 20 > innerHeight && top > innerHeight - bottom;
    const [start, end] = above ? ["auto", `${innerHeight - top + 4}px`] : [`${bottom + 4}px`, "auto"];
    sheet.style.inset = `${start} ${innerWidth - right}px ${end} auto`;
    if (!sheet.isConnected) removeEventListener("scroll", follow, true);
  }
  sheet.addEventListener("beforetoggle", (event) => {
    const open = /** @type {ToggleEvent} */ (event).newState === "open";
    opener.classList.toggle("dow-lit", open);
    if (!open) return removeEventListener("scroll", follow, true);
    follow();
    addEventListener("scroll", follow, true);
  });
  return [opener, sheet];
}
