// The people picker: a combobox that turns suggestions into chips. Text that is left in it is sent too.
import { on } from "../js/events.js";
import { place } from "../js/floating.js";
import { explain } from "../js/requests.js";
import { INPUT, addChips, changed, setText } from "./chips.js";

const OPTIONS = "[role='option']:not([aria-disabled])";
const lookups = new WeakMap();

const listOf = (input) => document.getElementById(input.getAttribute("aria-controls"));
const isOpen = (input) => input.ariaExpanded === "true";
const highlighted = (input) => (isOpen(input) ? listOf(input).querySelector("[aria-selected='true']") : null);

function close(input) {
  lookups.get(input)?.abort.abort();
  lookups.delete(input);
  listOf(input)?.togglePopover(false);
  input.ariaExpanded = "false";
  input.removeAttribute("aria-activedescendant");
}

function highlight(input, option) {
  for (const other of listOf(input).children) other.ariaSelected = String(other === option);
  if (!option) return input.removeAttribute("aria-activedescendant");
  input.setAttribute("aria-activedescendant", option.id);
  option.scrollIntoView({ block: "nearest" });
}

async function suggest(input, signal) {
  await new Promise((resolve) => setTimeout(resolve, 100));
  const picker = input.parentElement;
  const url = new URL(picker.dataset.suggestions, location);
  url.searchParams.set("q", input.value);
  const reply = await fetch(url, { signal, headers: { "HX-Request": "true" } });
  const text = await reply.text();
  if (!input.isConnected) return;
  if (!reply.ok) return explain(input, reply.status, reply.status < 500 ? text : "");
  const list = listOf(input);
  list.innerHTML = text;
  if (!list.children.length) return close(input);
  [...list.children].forEach((option, index) => (option.id = `${list.id}-${index}`));
  list.togglePopover(true);
  place(list, picker);
  input.ariaExpanded = "true";
  highlight(input, list.querySelector(`${OPTIONS}:not([data-only-by-choice])`));
}

function lookUp(input) {
  lookups.get(input)?.abort.abort();
  // Longer text is read when the form is sent.
  if (!input.value.trim() || input.value.length > 2000) return close(input);
  const lookup = { abort: new AbortController(), isAnswered: false };
  lookup.done = suggest(input, lookup.abort.signal)
    .catch((error) => error.name === "AbortError" || explain(input, 0))
    .finally(() => (lookup.isAnswered = true));
  lookups.set(input, lookup);
}

function pick(input, option) {
  addChips(input, [...option.querySelector("template").content.cloneNode(true).children]);
  setText(input, "");
  input.focus();
  changed(input);
}

function moveHighlight(input, step) {
  const options = [...listOf(input).querySelectorAll(OPTIONS)];
  const at = options.indexOf(highlighted(input));
  highlight(input, options.at(at < 0 ? Math.min(step, 0) : (at + step) % options.length));
}

on("input", INPUT, (_, input) => lookUp(input));

on("keydown", INPUT, async (event, input) => {
  if (event.isComposing) return;
  const lookup = lookups.get(input);
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const tabTakes = event.key === "Tab" && !event.shiftKey && (!lookup?.isAnswered || highlighted(input));
  if (step && input.value) {
    event.preventDefault();
    if (isOpen(input)) moveHighlight(input, step);
    else lookUp(input);
  } else if (lookup && (event.key === "Enter" || tabTakes)) {
    // Wait for the answer to what was typed, or a quick typist would pick from an older list.
    event.preventDefault();
    const typed = input.value;
    if (!lookup.isAnswered) await lookup.done;
    if (lookups.get(input) === lookup && highlighted(input)) pick(input, highlighted(input));
    // With nothing to offer, Enter sends the form, as it would have done a moment later.
    else if (event.key === "Enter" && !lookups.has(input) && input.value === typed && !input.closest(".sheet")) input.form?.requestSubmit();
  } else if (event.key === "Escape" && isOpen(input)) {
    event.preventDefault();
    close(input);
  } else if (event.key === "Backspace" && !input.value && input.previousElementSibling?.matches(".chip")) {
    input.previousElementSibling.remove();
    changed(input);
  }
});

on("focusout", INPUT, (_, input) => close(input));
on("mousedown", ".picker [role='listbox']", (event) => event.preventDefault());

on("click", ".picker", ({ target }, picker) => {
  const input = picker.querySelector(INPUT);
  if (target.closest(OPTIONS)) return pick(input, target.closest(OPTIONS));
  input.focus();
  if (!lookups.has(input)) lookUp(input);
});
