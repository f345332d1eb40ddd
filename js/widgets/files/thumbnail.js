import { element } from "../../shared/dom.js";
import { drawing } from "../base/icons.js";

/**
 * @param {[number, string][]} ticks
 * @param {"left" | "bottom"} from
 */
function axis(ticks, from) {
  return ticks.map(([share, text]) => {
    const node = element("span", { class: `dow-tick dow-tick-${from}` }, element("span", {}, text));
    node.style[from] = `${100 * share}%`;
    return node;
  });
}

/** @param {any} picture */
function plot({ marks, path, ticks, titles }) {
  const svg = drawing(path, `dow-${marks}`);
  svg.setAttribute("viewBox", "0 0 1000 1000");
  svg.setAttribute("preserveAspectRatio", "none");
  const area = element("div", { class: "dow-sketch" }, ...axis(ticks[0], "left"), ...axis(ticks[1], "bottom"), svg);
  const [across, up] = titles.map((/** @type {string} */ title) => element("bdi", { title }, title));
  return element("div", { class: "dow-sketched" }, up, area, across);
}

/** @param {any} picture */
function strip({ images, aspect }) {
  const cells = images.map((/** @type {string[]} */ [src, label]) => {
    const image = element("img", { src, alt: "" });
    return element("div", {}, image, element("bdi", { title: label }, label));
  });
  const node = element("div", { class: "dow-strip-of-images" }, ...cells);
  node.style.setProperty("--dow-aspect", aspect);
  return node;
}

/** Draw what _thumbnail.py has worked out. @param {any} picture */
export function thumbnail(picture) {
  const attributes = { class: "dow-thumbnail", role: "img", "aria-label": "A picture of the data" };
  return element("div", attributes, picture.images ? strip(picture) : plot(picture));
}
