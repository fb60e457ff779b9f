// Names of items: one that is cut short can still be read whole, and one that is to be replaced starts out selected.
import { make, on } from "./events.js";

const HEADINGS = ".title-row h1, .panel > header h1";
const CUT_SHORT = `${HEADINGS}, .clip, .row-name > a, .entries .quiet-link`;
const TO_REPLACE = "[data-select], .panel .is-name > input[autofocus], #copy-name";

const overflows = (text) => text.scrollHeight > text.clientHeight + 4 || text.scrollWidth > text.clientWidth + 1;

on("pointerover", CUT_SHORT, (_, text) => {
  if (overflows(text) && !text.closest("[title]")) text.title = text.textContent.trim().replace(/\s+/g, " ");
});

// A phone and a keyboard cannot point, so a heading gets a button.
function offerWhole(heading) {
  if (!heading.isConnected) return headings.unobserve(heading);
  if (!overflows(heading) || heading.nextElementSibling?.matches(".whole-name")) return;
  heading.after(make("button", { type: "button", className: "link whole-name", ariaExpanded: "false" }, "Full name"));
}
// In the next frame, since the button changes the size that is being watched.
const headings = new ResizeObserver((changes) => requestAnimationFrame(() => changes.forEach(({ target }) => offerWhole(target))));

on("click", ".whole-name", (_, button) => {
  const opening = button.ariaExpanded !== "true";
  button.ariaExpanded = String(opening);
  button.textContent = opening ? "Shorten" : "Full name";
});

function prepare(part) {
  part.querySelectorAll(HEADINGS).forEach((heading) => headings.observe(heading));
  const name = part.querySelector(TO_REPLACE);
  if (name && !part.querySelector("[aria-invalid='true']") && name.value === name.defaultValue) name.select();
}
prepare(document.body);
document.addEventListener("htmx:load", ({ target }) => target === document.body || prepare(target));
