// Redraws a template's preview as its roles are ticked, and leaves the focus where it is.
const form = document.getElementById("preview-choices");
const page = document.getElementById("preview-page").shadowRoot;
let latest;

async function redraw() {
  const address = `?${new URLSearchParams(new FormData(form))}`;
  const asked = (latest = fetch(address).then((response) => response.text()));
  const fresh = new DOMParser().parseFromString(await asked.catch(() => ""), "text/html");
  if (asked !== latest) return;
  // After a lost connection or an expired sign-in, the browser's own page says what happened.
  if (!fresh.getElementById("preview-page")) return form.submit();

  const drawn = fresh.querySelector("#preview-page > template").content;
  page.querySelector(".made-up").replaceWith(drawn.querySelector(".made-up"));
  for (const id of ["preview-summary", "preview-notes"]) {
    document.getElementById(id).replaceChildren(...fresh.getElementById(id).childNodes);
  }
  document.getElementById("preview-result").hidden = fresh.getElementById("preview-result").hidden;
  history.replaceState(null, "", address);
}

// Another place has other levels to tick, so it takes a new form.
form.addEventListener("change", (event) => (event.target.name === "place" ? form.submit() : redraw()));

page.addEventListener("click", async (event) => {
  const link = event.target.closest("[data-tab]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  form.elements.tab.value = link.dataset.tab;
  await redraw();
  page.querySelector("[data-tab][aria-current]")?.focus();
});
