// The sidebar's search: `/` or Ctrl-K goes to it, and what matches is listed under it while the user types.
import { on } from "../js/events.js";
import { place } from "../js/floating.js";

const TAKES_TEXT = "input:not([type='checkbox'], [type='radio']), textarea, select, [contenteditable]";
const box = () => document.getElementById("search-text");
const hits = () => document.getElementById("quick-hits");

function showHits() {
  const isWanted = box().value.trim() !== "" && box().form.matches(":focus-within") && hits().children.length > 0;
  hits().togglePopover(isWanted);
  if (isWanted) place(hits(), box());
}

function isShortcut({ key, ctrlKey, metaKey, altKey, shiftKey, target }) {
  if (ctrlKey || metaKey) return key?.toLowerCase() === "k" && !altKey && !shiftKey;
  return key === "/" && !target.closest?.(TAKES_TEXT);
}

document.addEventListener("keydown", (event) => {
  if (!isShortcut(event) || !box() || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  // On a narrow screen the sidebar is put away.
  if (!box().offsetWidth) box().closest("[popover]").showPopover();
  box().focus();
  box().select();
});

on("htmx:afterSwap", "#quick-hits", () => {
  document.getElementById("quick-hits-count").textContent = hits().querySelector("[data-count]")?.dataset.count ?? "";
  showHits();
});

on("focusin", "#search-text", showHits);

on("focusout", ".search-box", ({ relatedTarget }, form) => {
  if (!form.contains(relatedTarget)) hits().togglePopover(false);
});

// Safari gives a clicked link no focus, so the list would close under the pointer.
on("mousedown", "#quick-hits", (event) => event.preventDefault());

on("keydown", ".search-box", (event) => {
  if (event.isComposing || !hits().matches(":popover-open")) return;
  const isInBox = event.target === box();
  if (event.key === "Escape") {
    event.preventDefault();
    box().focus();
    hits().hidePopover();
  } else if (isInBox && ["ArrowDown", "ArrowUp"].includes(event.key)) {
    event.preventDefault();
    [...hits().querySelectorAll("a")].at(event.key === "ArrowDown" ? 0 : -1)?.focus();
  } else if (!isInBox && (event.key.length === 1 || event.key === "Backspace")) {
    box().focus();
  }
});
