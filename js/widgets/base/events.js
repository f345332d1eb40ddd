import { lineTo } from "./line.js";

/** @typedef {ReturnType<typeof sender>} Send */

/**
 * Sends events to a FrontEnd in the kernel, in order with those of all other widgets.
 *
 * `send(event)` always arrives. `send(event, latest)` replaces an event of its type that is last
 * in line, which suits drags; any other function given there merges the two, or declines by null.
 * An event with a `gap` waits that many milliseconds after one of its type, unless another follows.
 * @param {RenderContext} context
 * @param {() => void} [onIdle] Called when the kernel has answered all that was sent.
 * @param {string} [overlapping] Two events of this type may be under way, so that the kernel works
 *   on one while the page draws the other.
 */
export function sender({ model, el, signal }, onIdle, overlapping) {
  const line = lineTo(model);
  const origin = {
    overlapping,
    misses: 0,
    onIdle: () => signal.aborted || onIdle?.(),
    /** @param {object} message */
    post(message) {
      // A widget from a notebook's saved state never had a kernel, and sends into the void.
      let gone = Boolean(el.closest(".jupyter-widgets-disconnected"));
      try {
        model.send(message);
      } catch {
        gone = true;
      }
      if (gone) el.dispatchEvent(new Event("dow-kernel-gone", { bubbles: true }));
      // What was done in a view that has left the page still counts, but it hears no answers.
      return !gone && !signal.aborted;
    },
  };
  model.on("msg:custom", (message) => {
    origin.misses = 0;
    line.answered(message.answered);
  });
  signal.addEventListener("abort", () => line.abandon(origin));

  /**
   * @param {KernelEvent} event
   * @param {import("./line.js").Merge} [merge]
   */
  const send = (event, merge) => line.add(origin, event, merge);
  return Object.assign(send, {
    /** Whether any of this sender's events is unanswered. */
    busy: () => line.holds(origin),
    /** Stop holding back an event for its `gap`. */
    hurry: () => line.hurry(),
    /** Whether the page has yet to show the effect of something done anywhere in it. */
    behind: () => line.actions > 0,
  });
}

/**
 * @param {KernelEvent} _earlier
 * @param {KernelEvent} later
 */
export function latest(_earlier, later) {
  return later;
}

/**
 * The steps of a held key add up, where a queue of them would run on after the release. Steps
 * in different directions do not, since the first may have been stopped by an end.
 * @param {KernelEvent} earlier `by` is a number, or one for each axis.
 * @param {KernelEvent} later
 */
export function summed(earlier, later) {
  /** @type {number[][]} */
  const [first, second] = [[earlier.by].flat(), [later.by].flat()];
  const turns = first.some((step, axis) => Math.sign(step) !== Math.sign(second[axis]));
  if (turns || earlier.shift !== later.shift || earlier.checks !== later.checks) return null;
  const sums = first.map((step, axis) => step + second[axis]);
  return { ...later, by: Array.isArray(later.by) ? sums : sums[0] };
}
