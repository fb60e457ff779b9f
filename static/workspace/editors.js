// Editing in place: one cell at a time in a popover, or a whole form section. Nothing typed is dropped unasked.
import { make, on } from "../js/events.js";
import { place } from "../js/floating.js";

const firstHeld = new WeakMap();
let returnTo;

// A button that is being pressed, or whose editor is on its way.
const OPENING = ":is(.editable, .edit-whole):is(:active, .htmx-request)";
const cellEditor = () => document.querySelector(".cell-editor");
const held = (form) => JSON.stringify([...new FormData(form)]);
const isUnsaved = (form) => held(form) !== firstHeld.get(form);
const isRefresh = ({ requestConfig }) => requestConfig.triggeringEvent?.type === "refresh";

const resizing = new ResizeObserver(() => {
  const form = cellEditor();
  if (form) place(form, form.previousElementSibling);
});

function close(form, { refocus = true } = {}) {
  const shown = form.previousElementSibling;
  resizing.unobserve(form);
  form.remove();
  if (shown.ariaExpanded) shown.ariaExpanded = "false";
  returnTo = refocus ? (shown.dataset.opener ?? shown.id) : undefined;
  document.getElementById(returnTo)?.focus();
}

function cancel(form, options) {
  const missedRefresh = form.closest("[data-stale]");
  close(form, options);
  if (missedRefresh) document.body.dispatchEvent(new Event("refresh"));
}

function remind(form, text = "This is not saved yet. Save it, or cancel.") {
  form.querySelector(".unsaved")?.remove();
  form.lastElementChild.before(make("p", { className: "notice warning unsaved", role: "alert" }, text));
  if (form.popover) form.previousElementSibling.scrollIntoView({ block: "nearest", inline: "nearest" });
  if (!form.contains(document.activeElement)) form.querySelector("[autofocus]")?.focus();
}

/** Typing replaces a value, as in a spreadsheet, or 5 typed into 640 would save 5640. A long text is added to. */
function readyForTyping(form) {
  const field = form.querySelector("[autofocus]");
  if (field?.type === "textarea") field.setSelectionRange(field.value.length, field.value.length);
  else field?.select?.();
}

on("htmx:load", ".in-place", ({ target }, form) => {
  if (target !== form) return;
  // A form that comes back with an error holds nothing that is saved.
  if (!form.matches("[data-refused]")) firstHeld.set(form, held(form));
  if (!form.popover) return;
  const other = [...document.querySelectorAll(".cell-editor")].find((one) => one !== form);
  if (other && isUnsaved(other)) return form.remove();
  if (other) close(other, { refocus: false });
  form.previousElementSibling.ariaExpanded = "true";
  form.showPopover();
  if (!form.matches("[data-refused]")) readyForTyping(form);
  place(form, form.previousElementSibling);
  resizing.disconnect();
  resizing.observe(form);
});

on("click", ".in-place [data-cancel]", (_, button) => cancel(button.form));
// In the capturing phase, so that the editor is gone before the page's parts refresh.
on("done", ".in-place", (_, form) => close(form), true);

// On the window, so that a list of suggestions has had its turn. Escape closes that too, and is easily pressed twice.
addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.isComposing || event.target.closest("dialog")) return;
  const form = event.target.closest(".in-place") ?? cellEditor();
  if (!form) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && form.contains(event.target)) {
    event.preventDefault();
    form.requestSubmit();
  } else if (event.key === "Escape" && !event.repeat) {
    if (!isUnsaved(form) || form.dataset.warnedOf === held(form)) return cancel(form);
    form.dataset.warnedOf = held(form);
    remind(form, "This is not saved yet. Press Escape again to drop it.");
  }
});

const isOutside = (form, target) => !form.contains(target) && !target.closest("dialog, #status");

addEventListener("click", (event) => {
  const form = cellEditor();
  if (!form || !isOutside(form, event.target)) return;
  const isOwnCell = form.previousElementSibling.contains(event.target);
  if (isOwnCell || isUnsaved(form)) {
    event.preventDefault();
    event.stopPropagation();
  }
  if (isUnsaved(form)) remind(form);
  else cancel(form, { refocus: isOwnCell });
}, true);

on("keyup", "body", ({ key, target }) => {
  const form = cellEditor();
  if (key === "Tab" && form && isOutside(form, target) && !isUnsaved(form)) cancel(form, { refocus: false });
});

// A refresh waits for an editor, even one that is still on its way. A filter or a sort waits for one that is unsaved.
for (const type of ["htmx:beforeRequest", "htmx:beforeSwap"]) {
  document.addEventListener(type, (event) => {
    const part = event.detail.target;
    const form = part.querySelector(".in-place");
    if (isRefresh(event.detail) && (form || part.querySelector(OPENING))) {
      event.preventDefault();
      part.dataset.stale = "";
    } else if (form && isUnsaved(form)) {
      event.preventDefault();
      remind(form);
    }
  });
}

addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll(".in-place")].some(isUnsaved)) event.preventDefault();
});

on("htmx:load", "section[data-prefix]", ({ target }) => {
  if (document.activeElement.matches("body, main")) target.querySelector(`[id="${returnTo}"]`)?.focus();
});
