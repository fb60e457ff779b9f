// Back closes the uppermost dialog; Forward and reload open it again.
//
// A dialog adds a history entry at the page's own address. One that is closed in another way leaves its entry behind,
// to be used again or stepped over: going back by script could cancel a link that the user has just clicked.
// An entry holds its `position` in the history, its `depth` in entries that dialogs added, and the open `dialogs`.
import { setAddress } from "./address.js";
import { askToClose, closeDialog, openDialogs, originOf, reopen } from "./dialogs.js";
import { openQuestion } from "./discarding.js";
import { unsavedForms } from "./unsaved.js";

let entry = history.state?.dialogs ? history.state : { position: 0, depth: 0, dialogs: [] };
let isRestoring = false;

function record(dialogs = openDialogs().map(originOf)) {
  if (isRestoring) return;
  const isDeeper = dialogs.length > entry.depth;
  entry = isDeeper ? { position: entry.position + 1, depth: entry.depth + 1, dialogs } : { ...entry, dialogs };
  history[isDeeper ? "pushState" : "replaceState"](entry, "");
}

async function restore() {
  isRestoring = true;
  try {
    for (const origin of entry.dialogs.slice(openDialogs().length)) {
      if (!(await reopen(origin))) break;
    }
  } finally {
    isRestoring = false;
    record();
  }
}

function goBack(left) {
  const open = openDialogs();
  if (!open.length) {
    record();
    return history.back();
  }
  const closing = open.slice(Math.min(entry.depth, open.length - 1)).reverse();
  if (!openQuestion() && !closing.some((dialog) => unsavedForms(dialog).length)) return closing.forEach(closeDialog);
  history.go(left.position - entry.position);
  entry = left;
  if (openQuestion()) openQuestion().close();
  else askToClose(closing[0]);
}

addEventListener("popstate", ({ state }) => {
  const left = entry;
  // A link within the page, such as Skip to content, makes an entry with no state.
  entry = state?.dialogs ? state : { position: left.position + 1, depth: 0, dialogs: [] };
  const isBack = entry.position < left.position;
  if (entry.position === left.position || !(isBack ? left : entry).depth) return record();
  setAddress();
  if (isBack) goBack(left);
  else if (entry.dialogs.length > openDialogs().length) restore();
  else history.forward();
});

document.addEventListener("dialogs:changed", () => record());

// Coming back from the page that a saved form led to must not offer the form again.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  const next = event.detail.xhr.getResponseHeader("HX-Redirect");
  if (!next || !entry.depth) return;
  record([]);
  if (new URL(next, location).href !== location.href) return;
  // Loading the same address anew would forget the entry, and leave Back a step that does nothing.
  event.preventDefault();
  location.reload();
});

if (entry.dialogs.length && performance.getEntriesByType("navigation")[0]?.type !== "navigate") {
  addEventListener("load", restore);
} else record();
