// An answer can be lost with the connection, and the widget must not stay deaf after that.
const PATIENCE_MS = 5000;
// One event can bring a dozen updates, and Jupyter drops messages past 1,000 a second.
const LEAST_GAP_MS = 18;

/**
 * A line to a FrontEnd in the kernel, with one event under way at a time.
 *
 * `send(event)` always arrives. `send(event, latest)` replaces a waiting event of its type,
 * which suits drags; any other function given there merges the two.
 * @param {Model} model
 * @param {() => void} [onIdle] Called when the kernel has answered all that was sent.
 */
export function sender(model, onIdle) {
  /** @type {KernelEvent[]} */
  const waiting = [];
  let ticket = 0;
  let timer = 0;
  let last = { type: "", time: 0 };

  function next() {
    clearTimeout(timer);
    const early = last.time + LEAST_GAP_MS - performance.now();
    if (early > 0 && waiting[0]?.type === last.type) {
      ticket = -1;
      timer = setTimeout(next, early);
      return;
    }
    const event = waiting.shift();
    // Random, because every view of the model hears every answer.
    ticket = event ? 1 + Math.random() : 0;
    if (!event) return onIdle?.();
    timer = setTimeout(next, PATIENCE_MS);
    last = { type: event.type, time: performance.now() };
    try {
      model.send({ event, ticket });
    } catch {
      // The kernel was restarted or shut down. The widget stays on the page as a picture.
      waiting.length = 0;
    }
  }

  model.on("msg:custom", (message) => {
    if (message.answered === ticket) next();
  });

  /**
   * @param {KernelEvent} event
   * @param {(earlier: KernelEvent, later: KernelEvent) => KernelEvent} [merge]
   */
  function send(event, merge) {
    const newest = waiting.at(-1);
    if (merge && newest?.type === event.type) waiting[waiting.length - 1] = merge(newest, event);
    else waiting.push(event);
    if (!ticket) next();
  }
  return Object.assign(send, { busy: () => ticket !== 0 });
}

/**
 * @param {KernelEvent} _earlier
 * @param {KernelEvent} later
 */
export function latest(_earlier, later) {
  return later;
}
