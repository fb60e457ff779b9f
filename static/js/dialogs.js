// A panel that arrives in #dialogs opens as a modal dialog, above any that is open.
import { make, on } from "./events.js";
import { followForeground } from "./status.js";

const openers = new WeakMap();

export function closeDialog(dialog) {
  if (!dialog?.isConnected) return;
  dialog.close();
  followForeground();
  dialog.remove();
  const opener = openers.get(dialog);
  (opener?.isConnected ? opener : document.getElementById(opener?.id))?.focus();
}

on("htmx:afterSwap", "#dialogs", ({ detail }, host) => {
  const panel = host.querySelector(":scope > .panel");
  if (!panel) return;
  const source = detail.requestConfig.elt;
  const menu = source.closest("[popover]");
  const dialog = make("dialog");
  openers.set(dialog, (menu?.matches(":popover-open") && document.querySelector(`[popovertarget="${menu.id}"]`)) || source);
  dialog.setAttribute("aria-labelledby", panel.querySelector("h1").id);
  dialog.append(panel);
  host.append(dialog);
  dialog.showModal();
  if (!panel.querySelector("[autofocus]")) panel.focus();
  followForeground();
});

// A dialog's next step has a title of its own.
on("htmx:load", "dialog", (_, dialog) => dialog.setAttribute("aria-labelledby", dialog.querySelector("h1").id));

on("close", "dialog", (_, dialog) => closeDialog(dialog), true);

on("click", "dialog [data-close]", (event, button) => {
  event.preventDefault();
  closeDialog(button.closest("dialog"));
});

// A click on the backdrop closes a dialog, unless that would lose something that was entered.
on("input", "dialog", (_, dialog) => (dialog.dataset.touched = ""));
on("mousedown", "dialog:not([data-touched])", (event, dialog) => {
  const box = dialog.getBoundingClientRect();
  const outside = event.clientX < box.left || event.clientX > box.right || event.clientY < box.top || event.clientY > box.bottom;
  if (event.target === dialog && outside && !dialog.querySelector(":popover-open")) closeDialog(dialog);
});
