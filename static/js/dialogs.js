// A panel that arrives in #dialogs opens as a modal dialog, above any that is open.
import { afterAsking } from "./discarding.js";
import { make, on } from "./events.js";
import { followForeground } from "./status.js";
import { unsavedForms } from "./unsaved.js";

const DIALOG = "#dialogs > dialog";
const host = document.getElementById("dialogs");
const openers = new WeakMap();
const origins = new WeakMap();

const announce = () => document.dispatchEvent(new Event("dialogs:changed"));

export const openDialogs = () => [...document.querySelectorAll(DIALOG)];

/** What `reopen` needs to bring a dialog back: its address, and the id of what opened it. */
export const originOf = (dialog) => origins.get(dialog);

/** Fetch a dialog anew. Returns whether it could still be had. */
export async function reopen(origin) {
  const before = openDialogs().length;
  await htmx.ajax("GET", origin.url, { source: host, target: host, swap: "beforeend" }).catch(() => {});
  const dialog = openDialogs()[before];
  if (dialog) origins.set(dialog, origin);
  return Boolean(dialog);
}

export function closeDialog(dialog) {
  if (!dialog?.isConnected) return;
  dialog.close();
  followForeground();
  dialog.remove();
  const opener = openers.get(dialog);
  (opener?.isConnected && opener !== host ? opener : document.getElementById(originOf(dialog).openerId))?.focus();
  announce();
}

export function askToClose(dialog) {
  afterAsking(dialog, () => closeDialog(dialog));
}

on("htmx:afterSwap", "#dialogs", ({ detail }) => {
  const panel = host.querySelector(":scope > .panel");
  if (!panel) return;
  const source = detail.requestConfig.elt;
  const menu = source.closest("[popover]");
  const opener = (menu?.matches(":popover-open") && document.querySelector(`[popovertarget="${menu.id}"]`)) || source;
  const dialog = make("dialog");
  openers.set(dialog, opener);
  origins.set(dialog, { url: detail.xhr.responseURL, openerId: opener.id });
  dialog.setAttribute("aria-labelledby", panel.querySelector("h1").id);
  dialog.append(panel);
  host.append(dialog);
  dialog.showModal();
  if (!panel.querySelector("[autofocus]")) panel.focus();
  followForeground();
  announce();
});

// A dialog's next step has a title of its own.
on("htmx:load", DIALOG, (_, dialog) => dialog.setAttribute("aria-labelledby", dialog.querySelector("h1").id));

// Escape, or a phone's back gesture. A browser lets a page refuse only so many in a row, and then closes the dialog.
on("cancel", DIALOG, (event, dialog) => {
  if (event.target !== dialog || !event.cancelable) return;
  event.preventDefault();
  askToClose(dialog);
}, true);
on("close", DIALOG, (_, dialog) => {
  if (unsavedForms(dialog).length) dialog.showModal();
  askToClose(dialog);
}, true);

on("click", `${DIALOG} [data-close]`, (event, button) => {
  event.preventDefault();
  askToClose(button.closest("dialog"));
});

on("mousedown", DIALOG, (event, dialog) => {
  const box = dialog.getBoundingClientRect();
  const outside = event.clientX < box.left || event.clientX > box.right || event.clientY < box.top || event.clientY > box.bottom;
  if (event.target !== dialog || !outside || dialog.querySelector(":popover-open")) return;
  // Or the press would take the focus from where closing or asking has put it.
  event.preventDefault();
  askToClose(dialog);
});
