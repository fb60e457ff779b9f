// The chips in a people picker. The server reads whatever is typed or pasted, and says which chips it makes.
import { make, on } from "../js/events.js";
import { csrfToken, explain } from "../js/requests.js";
import { say } from "../js/status.js";

export const INPUT = ".picker > [role='combobox']";

const OUTSIDER = ".newcomer.outside";
const LOOKED_AT_FIRST = [
  [OUTSIDER, "the address that is marked Outside"],
  [".picker > .chip.group", "how many people are in the group"],
];
const chipsOf = (input) => [...input.parentElement.querySelectorAll(":scope > .chip")];
const holderOf = (chip) => chip.querySelector("input").dataset.holder ?? chip.querySelector("input").value;
const onOneLine = (text) => text.trim().replace(/\s*\n\s*/g, "; ").replaceAll("\t", ", ");
const readings = new WeakMap();
let isResending = false;

export function changed(input) {
  input.dispatchEvent(new Event("picked", { bubbles: true }));
}

export function setText(input, text) {
  input.value = text;
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

export function addChips(input, chips, before = input) {
  if ("single" in input.parentElement.dataset) chipsOf(input).forEach((chip) => chip === before || chip.remove());
  // Someone who is entered again with an end takes the place of their earlier chip.
  const ending = new Set(chips.filter((chip) => chip.querySelector(".until")).map(holderOf));
  chipsOf(input).forEach((chip) => ending.has(holderOf(chip)) && chip.remove());
  const present = new Set(chipsOf(input).filter((chip) => chip !== before).map(holderOf));
  for (const chip of chips.filter((chip) => !present.has(holderOf(chip)))) {
    chip.querySelector("input").name = input.name;
    before.before(chip);
  }
  input.parentElement.scrollTop = input.parentElement.scrollHeight;
}

/** The chips that the text makes, or none if the server gave no answer. */
async function read(input, text) {
  const headers = { "HX-Request": "true", "X-CSRFToken": csrfToken() };
  try {
    const reply = await fetch(input.parentElement.dataset.suggestions, { method: "POST", headers, body: new URLSearchParams({ text }) });
    return reply.ok ? [...make("template", { innerHTML: await reply.text() }).content.children] : [];
  } catch {
    return [];
  }
}

/** One chip stands for the text until it has been read, so typing can go on. */
export function turnIntoChips(input, text) {
  const waiting = make("span", { className: "chip waiting" }, make("span", { className: "clip" }, onOneLine(text)));
  waiting.append(make("input", { type: "hidden", name: input.name, value: text }));
  input.before(waiting);
  const reading = read(input, text).then((chips) => {
    if (!waiting.isConnected) return;
    if (chips.length) addChips(input, chips, waiting);
    else {
      input.value = [onOneLine(text), input.value].filter(Boolean).join("; ");
      explain(input, 422, "This could not be checked just now, so it was left as text.");
    }
    waiting.remove();
    if (chips.some((chip) => chip.matches(".unclear"))) {
      say("Some entries name no one for certain. Click each red one to correct it.", { about: ".chip.unclear" });
    }
    changed(input);
  });
  readings.set(input, Promise.all([readings.get(input), reading]));
}

on("paste", INPUT, (event, input) => {
  const pasted = event.clipboardData.getData("text").trim();
  const rest = input.value.slice(0, input.selectionStart) + input.value.slice(input.selectionEnd);
  const isWhole = /[\n\t]/.test(pasted) || (/\S@\S|;\s*\S/.test(pasted) && !rest.trim());
  if (!isWhole || event.defaultPrevented) return;
  event.preventDefault();
  setText(input, rest);
  turnIntoChips(input, pasted);
});

// A comma or a semicolon ends an address. A group's name may go on after one.
on("input", INPUT, (event, input) => {
  const text = input.value.match(/^((?!@).*(?:\S@[^\s,;]+|^\[[^[]*\]))[,;]$/)?.[1];
  if (!text || event.inputType !== "insertText") return;
  setText(input, "");
  turnIntoChips(input, text);
}, true);

/** Turn the text that is left into chips, unless some of it is unclear. */
async function settle(input, reader = read) {
  await readings.get(input);
  const text = input.value;
  const chips = text.trim() ? await reader(input, text) : [];
  if (!chips.length || input.value !== text || chips.some((chip) => chip.matches(".unclear"))) return;
  addChips(input, chips);
  setText(input, "");
  changed(input);
}

/** A grid has up to a thousand rows, so its pickers take turns, and a text that repeats is read once. */
async function settleInTurn(inputs) {
  const known = new Map();
  async function readOnce(input, text) {
    if (!known.has(text)) known.set(text, await read(input, text));
    return known.get(text).map((chip) => chip.cloneNode(true));
  }
  for (const input of inputs) if (input.isConnected) await settle(input, readOnce);
}

/** The pickers whose text invites an outside address or names a group. One request asks for them all. */
async function needingALook(inputs) {
  const typed = inputs.filter((input) => input.value.trim());
  const chips = typed.length ? await read(typed[0], [...new Set(typed.map((input) => input.value))].join("\n")) : [];
  const localParts = chips.filter((chip) => chip.matches(OUTSIDER)).map((chip) => chip.title.replace(/@.*/, "@"));
  const groupNames = chips.filter((chip) => chip.matches(".group")).map((chip) => chip.querySelector(".clip").textContent);
  const sought = [...localParts, ...groupNames].map((text) => text.toLowerCase());
  return typed.filter((input) => sought.some((text) => input.value.toLowerCase().includes(text)));
}

// A grid fills its cells with a pasted block, and then tells its form.
on("input", "form:has(.sheet)", ({ target }, form) => {
  if (target === form) settleInTurn([...form.querySelectorAll(INPUT)].filter((input) => input.value.trim()));
});

// Not on the way to a form's button: that would put a chip there and send it in the same instant.
on("focusout", INPUT, ({ relatedTarget }, input) => {
  if (relatedTarget?.matches("input, select, textarea, [popovertarget]")) settle(input);
});

// An outside address, or a group with its size, is never sent before its chip has been on the screen.
on("submit", "form[hx-post]", async (event, form) => {
  const isUnread = (input) => input.value.trim() || input.parentElement.querySelector(".waiting");
  const inputs = [...form.querySelectorAll(INPUT)].filter(isUnread);
  if (isResending || !inputs.length) return;
  event.preventDefault();
  event.stopPropagation();
  if (form.ariaBusy) return;
  const seen = new Set(inputs.flatMap(chipsOf));
  form.ariaBusy = "true";
  await Promise.all(inputs.map((input) => readings.get(input)));
  await settleInTurn(form.querySelector(".sheet") ? await needingALook(inputs) : inputs);
  form.ariaBusy = null;
  for (const [about, what] of LOOKED_AT_FIRST) {
    const unseen = inputs.flatMap(chipsOf).find((chip) => !seen.has(chip) && chip.matches(about));
    if (!unseen) continue;
    unseen.scrollIntoView({ block: "nearest", inline: "nearest" });
    return say(`Nothing is sent yet. Check ${what}, and confirm again.`, { about });
  }
  isResending = true;
  if (form.isConnected) form.requestSubmit(event.submitter);
  isResending = false;
}, true);

on("click", ".picker > .chip button", (_, button) => {
  const input = button.closest(".picker").querySelector(INPUT);
  const { retype, instead } = button.dataset;
  button.closest(".chip").remove();
  input.focus();
  if (retype && input.value.trim()) turnIntoChips(input, input.value);
  if (retype) setText(input, retype);
  if (instead) turnIntoChips(input, instead);
  else changed(input);
});
