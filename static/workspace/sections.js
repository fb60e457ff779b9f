// Lists and forms on a tab: editing in place, outlines, and keeping a list's state in the address bar.
import { on } from "../js/events.js";

const openBranches = new Set();
let returnTo;

function closeEditor(form) {
  const shown = form.previousElementSibling;
  form.remove();
  returnTo = shown.dataset.opener ?? shown.id;
  document.getElementById(returnTo)?.focus();
}

on("click", ".in-place [data-cancel]", (_, button) => closeEditor(button.form));
on("keydown", ".in-place", (event, form) => event.key === "Escape" && !event.defaultPrevented && closeEditor(form));
// In the capturing phase, so that the editor is gone before the page's parts refresh.
on("done", ".in-place", (_, form) => closeEditor(form), true);

// A refresh must not wipe out what someone is typing.
document.addEventListener("htmx:beforeRequest", (event) => {
  const refreshing = event.detail.requestConfig.triggeringEvent?.type === "refresh";
  if (refreshing && event.target.querySelector(".in-place")) event.preventDefault();
});

on("click", "[data-toggle]", (_, button) => {
  const part = document.getElementById(button.getAttribute("aria-controls"));
  part.hidden = !part.hidden;
  button.ariaExpanded = String(!part.hidden);
});

// Bulk Edit opens on the rows that the list shows.
on("htmx:configRequest", "[data-as-listed]", ({ detail }, link) => {
  detail.path += link.closest("section").querySelector("[data-query]").dataset.query;
});

on("click", ".grid button.twist", (_, twist) => {
  const opening = twist.ariaExpanded !== "true";
  twist.ariaExpanded = String(opening);
  openBranches[opening ? "add" : "delete"](twist.id);
  let closedAt = Infinity;
  for (const row of twist.closest("tbody").rows) {
    const depth = Number(row.dataset.depth);
    row.hidden = depth > closedAt;
    if (!row.hidden) closedAt = row.querySelector(".twist[aria-expanded='false']") ? depth : Infinity;
  }
});

on("htmx:load", "section[data-prefix]", ({ target }, section) => {
  for (const twist of target.querySelectorAll(".twist[aria-expanded='false']")) {
    if (openBranches.has(twist.id)) twist.click();
  }
  if (document.activeElement.matches("body, main")) target.querySelector(`[id="${returnTo}"]`)?.focus();
  if (!target.matches("[data-query]")) return;
  const others = [...new URLSearchParams(location.search)].filter(([key]) => !key.startsWith(section.dataset.prefix));
  const query = new URLSearchParams([...others, ...new URLSearchParams(target.dataset.query)]).toString();
  history.replaceState(null, "", location.pathname + (query && `?${query}`));
});
