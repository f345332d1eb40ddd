import { element, passFocus, watch } from "../../shared/dom.js";
import { icon } from "../base/icons.js";

/**
 * The buttons and note field under the ranked list.
 * @param {Model} model
 * @param {((event: KernelEvent) => void) & { busy: () => boolean }} send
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
  const note = element("input", { class: "dow-field", placeholder: "Note (N)", "aria-label": "Note" });

  // A click elsewhere both ends the note and moves the focus, so the note names its function.
  // While steps are still under way the one on show is out of date, and the kernel decides.
  /** @type {{ index: number | null } | null} */
  let draft = null;
  note.oninput = () => (draft = { index: send.busy() ? null : model.get("subject").index });
  note.onblur = () => {
    if (draft) send({ type: "note", index: draft.index, note: note.value });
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

  watch(model, ["subject"], () => {
    const { count, text, verdict, note: saved, undoable } = model.get("subject");
    subject.textContent = text;
    for (const button of buttons) {
      button.ariaPressed = String(button.dataset.verdict === verdict);
      button.disabled = !count;
    }
    if (!undoable) passFocus(undo);
    undo.disabled = !undoable;
    note.disabled = !count;
    if (!draft) note.value = saved;
  });

  const row = element("div", {}, ...buttons, undo);
  return { node: element("div", { class: "dow-verdicts" }, subject, row, note), note };
}
