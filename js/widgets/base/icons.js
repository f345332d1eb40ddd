/** @type {Record<string, string>} Strokes on a 16 × 16 grid. */
const PATHS = {
  box: "M2.5 5V3H5M7 3h2M11 3h2.5v2M13.5 7v2M13.5 11v2H11M9 13H7M5 13H2.5v-2M2.5 9V7",
  lasso: "M4.5 10C1 8 2 3 8 2.5s8 7 1 8C5 11 3 9 5 8.5S7 13 3.5 14",
  pan: "M8 1.5v13M1.5 8h13M6 3.5l2-2 2 2M6 12.5l2 2 2-2M3.5 6l-2 2 2 2M12.5 6l2 2-2 2",
  reset: "M2 8l6-5.5L14 8M4 6.5v7h3v-4h2v4h3v-7",
  colour: "M8 2S3.5 7 3.5 9.5a4.5 4.5 0 0 0 9 0C12.5 7 8 2 8 2zM6 10a2 2 0 0 0 2 2",
  undo: "M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6",
  play: "M5 3l8 5-8 5z",
  pause: "M5.5 3v10M10.5 3v10",
  previous: "M10 3L5 8l5 5",
  next: "M6 3l5 5-5 5",
  edit: "M2.5 13.5l1-3.5L11 2.5 13.5 5 6 12.5zM9.5 4L12 6.5",
  close: "M4 4l8 8M12 4l-8 8",
  beside: "M1.5 4h5.5v8H1.5zM9 4h5.5v8H9z",
  overlay: "M2.5 2.5h8v8h-8zM5.5 5.5h8v8h-8z",
  peak: "M8 1.5v4M8 10.5v4M1.5 8h4M10.5 8h4M3.5 8a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  unexplained: "M8 2v7M4.5 5.5h7M4.5 13h7",
  more: "M3 7.5v1M2.5 8h1M8 7.5v1M7.5 8h1M13 7.5v1M12.5 8h1",
  reverse: "M2.5 5h11M11 2.5L13.5 5 11 7.5M13.5 11h-11M5 8.5L2.5 11 5 13.5",
  levels: "M2 8a6 6 0 1 0 12 0A6 6 0 1 0 2 8M8 2v12M9.2 2.4v11.2M10.4 2.8v10.4M11.6 3.6v8.8M12.8 5v6",
  mosaic: "M2.5 2.5h11v11h-11zM6.2 2.5v11M9.8 2.5v11M2.5 6.2h11M2.5 9.8h11",
  magnify: "M2.5 7a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0M10.3 10.3L14 14M5 7h4M7 5v4",
};

/**
 * @param {string} path
 * @param {string} className
 */
export function drawing(path, className) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("class", className);
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", path);
  return svg;
}

/** @param {string} name */
export function icon(name) {
  return drawing(PATHS[name], "dow-icon");
}
