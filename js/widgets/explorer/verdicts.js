import { element, watch } from "../../shared/dom.js";
import { icon } from "../base/icons.js";

/**
 * The buttons and note field under the ranked list.
 * @param {Model} model
 * @param {import("../base/events.js").Send} send
 * @param {HTMLElement} list Takes the keyboard back after a note.
 */
export function verdictForm(model, send, list) {
  const subject = element("bdi", { class: "dow-subject" });
  const buttons = ["Keep", "Reject"].map((label) => {
    const verdict = label.toLowerCase();
    const title = `${label} (${label[0]}); press again to clear`;
    const node = element("button", { class: "dow-button", "data-verdict": verdict, title }, label);
    node.onclick = () => send({ type: "verdict", verdict });
    return node;
  });
  const undoLabel = { title: "Undo verdict (U)", "aria-label": "Undo verdict" };
  const undo = element("button", { class: "dow-button", ...undoLabel }, icon("undo"));
  undo.onclick = () => send({ type: "undo" });
  const note = element("input", { class: "dow-field", "aria-label": "Note" });

  // A film or a cell can move the focus during the typing, so the note names its function.
  // While gestures are still under way the one on show is out of date, and the kernel decides.
  /** @type {{ index: number | null, seen: boolean } | null} */
  let draft = null;
  note.oninput = () => {
    const seen = !send.behind();
    draft ??= { index: seen ? model.get("subject").index : null, seen };
  };
  // The note on show may then be another function's, and must not be carried over.
  note.onfocus = () => send.behind() && !draft && (note.value = "");
  note.onblur = () => {
    if (draft) send({ type: "note", ...draft, note: note.value });
    draft = null;
  };
  note.onkeydown = (event) => {
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    if (event.key === "Escape") {
      draft = null;
      note.value = model.get("subject").note;
    }
    list.focus();
  };

  function draw() {
    const { count, text, verdict, note: saved, mixed, undoable } = model.get("subject");
    subject.textContent = text;
    for (const button of buttons) {
      button.ariaPressed = String(button.dataset.verdict === verdict);
    }
    // They only look disabled, since gestures still under way may give them something to do.
    for (const control of [...buttons, note]) control.ariaDisabled = String(!count);
    undo.ariaDisabled = String(!undoable);
    note.placeholder = mixed ? "Add to their notes (N)" : "Note (N)";
    if (draft || note.value === saved) return;
    note.value = saved;
    if (document.activeElement === note) note.select();
  }
  watch(model, ["subject"], draw);

  const row = element("div", {}, ...buttons, undo);
  return { node: element("div", { class: "dow-verdicts" }, subject, row, note), note, draw };
}
