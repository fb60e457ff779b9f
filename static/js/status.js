// The status line. It follows the uppermost dialog, because all that is behind one is inert.
import { foreground, make, on } from "./events.js";

const line = document.getElementById("status");
let timer;

export function followForeground() {
  if (line.parentElement !== foreground()) foreground().append(line);
}

export function say(message, { refused = false, extra = [] } = {}) {
  followForeground();
  const dismiss = make("button", { type: "button", ariaLabel: "Dismiss", className: "dismiss" }, "✕");
  line.replaceChildren(make("div", { className: refused ? "refused" : "" }, make("span", {}, message), ...extra, dismiss));
  clearTimeout(timer);
  if (!refused) timer = setTimeout(fade, 15000);
}

function fade() {
  if (line.matches(":hover, :focus-within")) timer = setTimeout(fade, 3000);
  else line.replaceChildren();
}

on("click", "#status .dismiss", () => line.replaceChildren());
timer = setTimeout(fade, 15000);
