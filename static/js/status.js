// The status line. It follows the uppermost dialog, because all that is behind one is inert.
import { foreground, make, on } from "./events.js";

const line = document.getElementById("status");
let timer;
let subjectWatcher;

export function followForeground() {
  if (line.parentElement !== foreground()) foreground().append(line);
}

/** A message that is `about` the elements that match a selector goes when the last of them does. */
export function say(message, { refused = false, extra = [], about = "" } = {}) {
  followForeground();
  const dismiss = make("button", { type: "button", ariaLabel: "Dismiss", className: "dismiss" }, "✕");
  line.replaceChildren(make("div", { className: refused ? "refused" : "" }, make("span", {}, message), ...extra, dismiss));
  clearTimeout(timer);
  if (!refused) timer = setTimeout(fade, 15000);
  subjectWatcher?.disconnect();
  if (about) removeWithSubject(line.firstChild, about);
}

function removeWithSubject(said, selector) {
  subjectWatcher = new MutationObserver(() => {
    if (said.isConnected && document.querySelector(selector)) return;
    said.remove();
    subjectWatcher.disconnect();
  });
  subjectWatcher.observe(document.body, { childList: true, subtree: true });
}

function fade() {
  if (line.matches(":hover, :focus-within")) timer = setTimeout(fade, 3000);
  else line.replaceChildren();
}

on("click", "#status .dismiss", () => line.replaceChildren());
timer = setTimeout(fade, 15000);
