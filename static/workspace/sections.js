// Lists and forms on a tab: outlines, and keeping a list's state in the address bar.
import { setAddress } from "../js/address.js";
import { on } from "../js/events.js";

const openBranches = new Set();

// Enter would send the form with whichever place was ticked before the search.
on("keydown", "#place-search", (event) => event.key === "Enter" && event.preventDefault());

// A place that was picked stays picked when the list of places is fetched again.
on("change", "#places", ({ target }) => (target.form.dataset.place = target.value));
on("htmx:afterSwap", "#places", (_, places) => {
  const picked = places.querySelector(`[value="${places.closest("form").dataset.place}"]`);
  if (picked) picked.checked = true;
});

// On a phone the open tab may lie beyond the edge.
function revealTab() {
  const tab = document.querySelector(".tabs [aria-current]");
  if (!tab) return;
  const [own, all] = [tab, tab.parentElement].map((part) => part.getBoundingClientRect());
  if (own.right > all.right) tab.parentElement.scrollLeft += own.left - all.left - (all.width - own.width) / 2;
}
revealTab();
on("htmx:load", ".item-head", revealTab);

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
  if (!target.matches("[data-query]")) return;
  const others = [...new URLSearchParams(location.search)].filter(([key]) => !key.startsWith(section.dataset.prefix));
  const query = new URLSearchParams([...others, ...new URLSearchParams(target.dataset.query)]).toString();
  setAddress(location.pathname + (query && `?${query}`));
});
