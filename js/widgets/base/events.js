// An answer can be lost with the connection, and the widget must not stay deaf after that.
const PATIENCE_MS = 5000;
// One event can bring a dozen updates, and Jupyter drops messages past 1,000 a second.
const LEAST_GAP_MS = 20;

/**
 * A line to a FrontEnd in the kernel, with one event under way at a time.
 *
 * `send(event)` always arrives. `send(event, latest)` replaces a waiting event of its type,
 * which suits drags; any other function given there merges the two.
 * @param {Model} model
 * @param {() => void} [onIdle] Called when the kernel has answered all that was sent.
 * @param {string} [overlapping] Two events of this type may be under way, so that the kernel works
 *   on one while the page draws the other.
 */
export function sender(model, onIdle, overlapping) {
  /** @type {KernelEvent[]} */
  const waiting = [];
  /** @type {Map<number, number>} The timer of each ticket that awaits its answer. */
  const underWay = new Map();
  let last = { type: "", time: 0 };
  let pause = 0;
  const busy = () => waiting.length + underWay.size > 0;

  function next() {
    clearTimeout(pause);
    if (!waiting.length || underWay.size > (waiting[0].type === overlapping ? 1 : 0)) return;
    const early = last.time + LEAST_GAP_MS - performance.now();
    if (early > 0 && waiting[0].type === last.type) {
      pause = setTimeout(next, early);
      return;
    }
    const [event] = waiting.splice(0, 1);
    // Random, because every view of the model hears every answer.
    const ticket = Math.random();
    underWay.set(ticket, setTimeout(answered, PATIENCE_MS, ticket));
    last = { type: event.type, time: performance.now() };
    try {
      model.send({ event, ticket });
    } catch {
      // The kernel was restarted or shut down. The widget stays on the page as a picture.
      waiting.length = 0;
    }
  }

  /** @param {number} ticket */
  function answered(ticket) {
    clearTimeout(underWay.get(ticket));
    if (!underWay.delete(ticket)) return;
    next();
    if (!busy()) onIdle?.();
  }

  model.on("msg:custom", (message) => answered(message.answered));

  /**
   * @param {KernelEvent} event
   * @param {(earlier: KernelEvent, later: KernelEvent) => KernelEvent} [merge]
   */
  function send(event, merge) {
    const newest = waiting.at(-1);
    if (merge && newest?.type === event.type) waiting[waiting.length - 1] = merge(newest, event);
    else waiting.push(event);
    next();
  }
  return Object.assign(send, { busy });
}

/**
 * @param {KernelEvent} _earlier
 * @param {KernelEvent} later
 */
export function latest(_earlier, later) {
  return later;
}
