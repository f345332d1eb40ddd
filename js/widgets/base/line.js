// An event or its answer can be lost with the connection, so it is sent again, ever more rarely.
// The kernel acts on a ticket once. Going on to the next event instead would let that overtake.
const FIRST_REPEAT_MS = 2000;
const LONGEST_REPEAT_MS = 30000;
// One event can bring a dozen updates, and Jupyter drops messages past 1,000 a second.
const LEAST_GAP_MS = 20;
const BUSY_AFTER_MS = 600;
const MOST_MISSES = 2;
// These only tell how things stand, so a later one makes an earlier one needless.
const PASSING = new Set(["hover", "leave", "size", "scroll", "kept up", "release"]);

/**
 * @typedef {object} Origin A part of a view that sends events.
 * @property {(message: object) => boolean} post Sends, and tells whether an answer can come.
 * @property {() => void} onIdle
 * @property {string} [overlapping]
 * @property {number} misses How often in a row the kernel has answered others, and not this one.
 *
 * @typedef {{ from: Origin, event: KernelEvent, ticket: number, timer: number }} Entry
 * @typedef {(earlier: KernelEvent, later: KernelEvent) => KernelEvent | null} Merge
 */

/**
 * All events on their way from this page to one kernel. Each is sent once the one before it has
 * been answered, so they take effect in the order made, even if each widget has its own subshell.
 * It dispatches "status" when `stalled` changes, or the number of `actions` while it is.
 */
class Line extends EventTarget {
  /** @type {Entry[]} */
  #waiting = [];
  /** @type {Entry[]} */
  #underWay = [];
  #last = { type: "", time: 0 };
  #pause = 0;
  #alarm = 0;
  #probe = 0;
  /** Whether the kernel is taking long to answer. */
  stalled = false;

  /** How many of the unanswered events change something. */
  get actions() {
    return this.#all.filter(({ event }) => !PASSING.has(event.type)).length;
  }

  get #all() {
    return [...this.#underWay, ...this.#waiting];
  }

  /** @param {Origin} origin */
  holds(origin) {
    return this.#all.some(({ from }) => from === origin);
  }

  /**
   * @param {Origin} from
   * @param {KernelEvent} event
   * @param {Merge} [merge]
   */
  add(from, event, merge) {
    const waiting = this.#waiting;
    let at = waiting.length - 1;
    const alike = () => waiting[at]?.from === from && waiting[at].event.type === event.type;
    const passing = PASSING.has(event.type);
    while (passing && !alike() && PASSING.has(waiting[at]?.event.type)) at--;
    const merged = alike() && (passing ? event : merge?.(waiting[at].event, event));
    if (merged) waiting.splice(at, 1);
    // Random, because every page that shows the widget hears every answer.
    waiting.push({ from, event: merged || event, ticket: Math.random(), timer: 0 });
    this.#next();
    if (this.stalled) this.dispatchEvent(new Event("status"));
  }

  hurry() {
    for (const { event } of this.#waiting) delete event.gap;
    this.#next();
  }

  /** @param {number} ticket */
  answered(ticket) {
    const [first] = this.#underWay;
    if (first && ticket === this.#probe) {
      this.#probe = 0;
      if (++first.from.misses >= MOST_MISSES) this.abandon(first.from);
    }
    // Those before it went to the same widget, and this one has replaced them.
    this.#finish(this.#underWay.findIndex((entry) => entry.ticket === ticket) + 1);
  }

  /**
   * Stop waiting for answers that this origin can no longer hear.
   * @param {Origin} origin
   */
  abandon(origin) {
    if (this.#underWay[0]?.from === origin) this.#finish(this.#underWay.length);
  }

  /** @param {number} count */
  #finish(count) {
    const done = this.#underWay.splice(0, count);
    if (!done.length) return;
    for (const { timer } of done) clearTimeout(timer);
    clearTimeout(this.#alarm);
    this.#alarm = this.#probe = 0;
    this.#next();
    if (this.stalled) this.#report(this.#all.length > 0);
    if (!this.holds(done[0].from)) done[0].from.onIdle();
  }

  #next() {
    clearTimeout(this.#pause);
    const [entry, [ahead, second]] = [this.#waiting[0], this.#underWay];
    if (entry || ahead) this.#alarm ||= setTimeout(() => this.#report(true), BUSY_AFTER_MS);
    if (!entry || second) return;
    const { type } = entry.event;
    const overlaps = type === entry.from.overlapping && type === ahead?.event.type;
    if (ahead && !(overlaps && ahead.from === entry.from)) return;
    const gap = (this.#waiting.length === 1 && entry.event.gap) || LEAST_GAP_MS;
    const early = this.#last.time + gap - performance.now();
    if (early > 0 && (type === this.#last.type || this.#waiting.length > 2)) {
      this.#pause = setTimeout(() => this.#next(), early);
      return;
    }
    this.#underWay.push(...this.#waiting.splice(0, 1));
    this.#last = { type, time: performance.now() };
    this.#post(entry, FIRST_REPEAT_MS);
  }

  /**
   * @param {Entry} entry
   * @param {number} patience
   */
  #post(entry, patience) {
    const { from, event, ticket } = entry;
    const again = () => {
      this.#post(entry, Math.min(2 * patience, LONGEST_REPEAT_MS));
      // A widget that was closed unknown to the page never answers, and must not hold up the rest.
      const others = this.#waiting.filter((other) => other.from !== from);
      others.at(-1)?.from.post({ ticket: (this.#probe = Math.random()) });
    };
    const answerable = from.post({ event, ticket }) && from.misses < MOST_MISSES;
    if (answerable) entry.timer = setTimeout(again, patience);
    else queueMicrotask(() => this.answered(ticket));
  }

  /** @param {boolean} stalled */
  #report(stalled) {
    this.stalled = stalled;
    this.dispatchEvent(new Event("status"));
  }
}

/**
 * The line to a model's kernel. Each widget has its own copy of this module, so the page keeps it.
 * @param {Model} model
 * @returns {Line}
 */
export function lineTo(model) {
  const page = /** @type {any} */ (globalThis);
  return (page[Symbol.for(`dowidgets line ${model.get("_kernel")}`)] ??= new Line());
}
