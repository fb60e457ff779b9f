// The people picker: a combobox that turns suggestions into chips. Text that is left in it is sent too.
import { on } from "../js/events.js";
import { place } from "../js/floating.js";
import { explain } from "../js/requests.js";

const INPUT = ".picker > [role='combobox']";
const OPTIONS = "[role='option']:not([aria-disabled])";
const lookups = new WeakMap();

const listOf = (input) => document.getElementById(input.getAttribute("aria-controls"));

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
  if (!reply.ok) return explain(input, reply.status, reply.status < 500 ? text : "");
  const list = listOf(input);
  list.innerHTML = text;
  if (!list.children.length) return close(input);
  [...list.children].forEach((option, index) => (option.id = `${list.id}-${index}`));
  list.togglePopover(true);
  place(list, picker);
  input.ariaExpanded = "true";
  highlight(input, list.querySelector(OPTIONS));
}

function pick(input, option) {
  const picker = input.parentElement;
  const chips = () => [...picker.querySelectorAll(":scope > .chip")];
  if ("single" in picker.dataset) chips().forEach((chip) => chip.remove());
  for (const chip of [...option.querySelector("template").content.cloneNode(true).children]) {
    const field = Object.assign(chip.querySelector("input"), { name: input.name });
    if (!chips().some((other) => other.querySelector("input").value === field.value)) input.before(chip);
  }
  input.value = "";
  close(input);
  changed(input);
}

function changed(input) {
  input.focus();
  input.dispatchEvent(new Event("picked", { bubbles: true }));
}

on("input", INPUT, (_, input) => {
  lookups.get(input)?.abort.abort();
  // A pasted list of any length is read by the server when the form is sent.
  if (input.value.trim().length < 2 || input.value.length > 2000) return close(input);
  const abort = new AbortController();
  const done = suggest(input, abort.signal).catch((error) => error.name === "AbortError" || explain(input, 0));
  lookups.set(input, { abort, done });
});

on("paste", INPUT, (event, input) => {
  // A one-line field would run the lines of a pasted column together.
  const text = event.clipboardData.getData("text").trim();
  if (!text.includes("\n") || event.defaultPrevented) return;
  event.preventDefault();
  input.setRangeText(text.split(/\s*\n\s*/).join("; "), input.selectionStart, input.selectionEnd, "end");
  input.dispatchEvent(new Event("input", { bubbles: true }));
});

on("keydown", INPUT, async (event, input) => {
  const list = listOf(input);
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const current = () => input.ariaExpanded === "true" && list.querySelector("[aria-selected='true']");
  if (step && current()) {
    event.preventDefault();
    const options = [...list.querySelectorAll(OPTIONS)];
    highlight(input, options.at((options.indexOf(current()) + step) % options.length));
  } else if (event.key === "Enter" && lookups.has(input) && !event.isComposing) {
    // Wait for the answer to what was typed, or a quick typist would pick from an older list.
    event.preventDefault();
    await lookups.get(input).done;
    if (current()) pick(input, current());
  } else if (event.key === "Escape" && input.ariaExpanded === "true") {
    event.preventDefault();
    close(input);
  } else if (event.key === "Backspace" && !input.value && input.previousElementSibling?.matches(".chip")) {
    input.previousElementSibling.remove();
    changed(input);
  }
});

on("done", ".add-form", (_, form) => {
  form.querySelectorAll(".picker > .chip").forEach((chip) => chip.remove());
  const input = form.querySelector(INPUT);
  input.value = "";
  close(input);
  input.focus();
});

// Only as the window opens: HTMX would otherwise pull the focus here after every refresh.
on("focusout", `.add-form ${INPUT}`, (_, input) => (input.autofocus = false));

on("focusout", INPUT, (_, input) => close(input));
on("mousedown", ".picker [role='listbox']", (event) => event.preventDefault());

on("click", ".picker", ({ target }, picker) => {
  const input = picker.querySelector(INPUT);
  if (target.closest(OPTIONS)) pick(input, target.closest(OPTIONS));
  else if (target.closest(".chip button")) {
    target.closest(".chip").remove();
    changed(input);
  } else input.focus();
});
