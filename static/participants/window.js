// The Participant window around its picker: the add form's options, the rows' menus, Copy link, and the list's place.
import { on } from "../js/events.js";
import { say } from "../js/status.js";
import { INPUT, setText } from "./chips.js";

let scrolledTo = 0;

on("click", "[data-add-note]", (_, button) => {
  button.form.elements.note.hidden = false;
  button.form.elements.note.focus();
});

on("click", "[data-add-end]", (_, button) => {
  button.form.querySelector(".add-end").hidden = false;
  button.form.elements.until.focus();
});

// The server asks before it moves the end of a role that is held already. Sending the same again says yes.
on("htmx:afterRequest", ".add-form", ({ detail }, form) => {
  form.elements.confirmed.value = detail.xhr.getResponseHeader("X-Confirm") ?? "";
});

on("done", ".add-form", (_, form) => {
  form.querySelectorAll(".picker > .chip").forEach((chip) => chip.remove());
  form.querySelector("[name='notify'][type='checkbox']").checked = true;
  form.elements.notify_members.checked = false;
  Object.assign(form.elements.note, { value: "", hidden: true });
  form.querySelectorAll(".end-field input").forEach((field) => (field.value = field.defaultValue));
  form.querySelector(".add-end").hidden = !form.elements.until.value;
  setText(form.querySelector(INPUT), "");
  form.querySelector(INPUT).focus();
});

// Only as the window opens: HTMX would otherwise pull the focus here after every refresh.
on("focusout", `.add-form ${INPUT}`, (_, input) => (input.autofocus = false));

// A row's menu arrives empty, and names the entries that it is to have.
on("beforetoggle", ".person > .floating:empty", (_, menu) => {
  const { participant, entries } = menu.dataset;
  const [kind, id] = participant.split(":");
  for (const model of document.getElementById("row-menu").content.children) {
    if (![...entries.split(" "), kind].includes(model.dataset.entry)) continue;
    const entry = menu.appendChild(document.importNode(model, true));
    const address = model.getAttribute("href");
    if (model.dataset.entry === kind) {
      entry.href = address.replace(/0\/$/, `${id}/`);
    } else {
      entry.href = `${address}?${new URLSearchParams({ participant })}`;
      entry.setAttribute("hx-get", entry.getAttribute("href"));
    }
  }
  htmx.process(menu);
}, true);

on("click", "[data-copy-link]", async (_, button) => {
  const link = new URL(button.dataset.copyLink, location).href;
  try {
    await navigator.clipboard.writeText(link);
    say("Link copied. It opens only for people who have access.");
  } catch {
    // A browser opens its clipboard only to a secure page, and the user may refuse even that.
    say(`This browser did not let the link be copied. It is ${link}`);
  }
});

// A refresh replaces the whole window, and must not throw a long list back to its top.
on("htmx:beforeSwap", ".panel.window", (_, panel) => (scrolledTo = panel.querySelector(".window-list").scrollTop));
on("htmx:afterSwap", ".panel.window", ({ target }, panel) => {
  if (target === panel) panel.querySelector(".window-list").scrollTop = scrolledTo;
});
