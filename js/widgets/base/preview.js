/** Where the quantile's slider is while the kernel has yet to catch up with it. */
class Thumb extends EventTarget {
  /** @type {number | null} */
  stop = null;

  /** @param {number | null} stop */
  move(stop) {
    if (stop === this.stop) return;
    this.stop = stop;
    this.dispatchEvent(new Event("move"));
  }
}

/**
 * Each widget has its own copy of this module, so the page keeps one thumb for each ViewState.
 * @param {string} state
 * @returns {Thumb}
 */
export function thumbOf(state) {
  const page = /** @type {any} */ (globalThis);
  return (page[Symbol.for(`dowidgets thumb ${state}`)] ??= new Thumb());
}

/**
 * The model as it will be once the kernel has caught up with the slider. The kernel has sent
 * beforehand what some traits are at each stop, so a drag waits for no answer.
 * @param {RenderContext} context
 * @returns {Model}
 */
export function previewed({ model, signal }) {
  const moves = new EventTarget();
  /** @type {Thumb | undefined} */
  let thumb;
  const relay = () => moves.dispatchEvent(new Event("move"));
  function follow() {
    const { state } = model.get("_preview");
    thumb = state ? thumbOf(state) : undefined;
    thumb?.addEventListener("move", relay, { signal });
  }
  model.on("change:_preview", follow);
  follow();

  /** @param {string} name */
  const table = (name) => model.get("_preview").traits?.[name];
  return {
    ...model,
    get: (name) => table(name)?.[thumb?.stop ?? -1] ?? model.get(name),
    on(event, callback) {
      model.on(event, callback);
      moves.addEventListener("move", () => table(event.replace("change:", "")) && callback());
    },
  };
}
