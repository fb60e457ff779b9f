// Asks before something on the page drops unsaved work.
import { make } from "./events.js";
import { unsavedForms } from "./unsaved.js";

export const openQuestion = () => document.querySelector("dialog.question");

function ask(discard) {
  if (openQuestion()) return;
  const keep = make("button", { type: "button", className: "button primary", autofocus: true }, "Keep editing");
  const drop = make("button", { type: "button", className: "button" }, "Discard");
  const question = make(
    "dialog",
    { className: "question", role: "alertdialog" },
    make("h1", { id: "question-title" }, "Discard your changes?"),
    make("p", { id: "question-text" }, "What you entered here is not saved yet."),
    make("div", { className: "actions" }, drop, keep),
  );
  question.setAttribute("aria-labelledby", "question-title");
  question.setAttribute("aria-describedby", "question-text");
  const putAway = () => {
    question.close();
    question.remove();
  };
  keep.addEventListener("click", putAway);
  question.addEventListener("close", putAway);
  drop.addEventListener("click", () => {
    putAway();
    discard();
  });
  document.body.append(question);
  question.showModal();
}

/** Call `discard` at once if nothing in `scope` is unsaved, or else when the user has agreed. */
export function afterAsking(scope, discard) {
  if (unsavedForms(scope).length) ask(discard);
  else discard();
}

// A request may replace a part of the page, and any form in it. Editors in place look after themselves.
document.addEventListener("htmx:confirm", (event) => {
  const { elt, target, triggeringEvent, issueRequest } = event.detail;
  const replaces = /^(outer|inner)HTML/.test(elt.getAttribute("hx-swap") ?? "outerHTML");
  if (!replaces || !target || triggeringEvent?.type === "refresh") return;
  if (unsavedForms(target).every((form) => form.contains(elt) || form.matches(".in-place"))) return;
  event.preventDefault();
  ask(() => issueRequest(true));
});
