// Knows which forms hold unsaved work, and has the browser ask before the page is left with any.
const FORMS = "form[hx-post], #content form[method='post']:not(#changelist-form)";
// A search, a place picked from a list or a password that the browser filled in is nobody's work.
const FIELDS = `textarea, select, input:not([type="hidden"], [type="search"], [type="radio"], [type="password"], [popover] *)`;

const chipsAtFirst = new WeakMap();
const refused = new WeakSet();
const sent = new WeakSet();

const within = (scope, selector) => [...(scope.matches(selector) ? [scope] : []), ...scope.querySelectorAll(selector)];
const chipsIn = (picker) => [...picker.querySelectorAll(":scope > .chip input")].map((chip) => chip.value).join("\n");

function isChanged(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (field.multiple && field.options) return [...field.options].some((option) => option.selected !== option.defaultSelected);
  if (field.options) return field.selectedIndex > -1 && field.selectedOptions[0] !== (field.querySelector("[selected]") ?? field.options[0]);
  return field.value.trim() !== field.defaultValue.trim();
}

function isUnsaved(form) {
  if (sent.has(form)) return false;
  const fields = [...form.querySelectorAll(FIELDS)];
  const pickers = [...form.querySelectorAll(".picker")];
  // A form that the server sent back starts out with what was typed, none of which is saved.
  if (refused.has(form) || form.querySelector(".errornote, .errorlist")) {
    return pickers.some(chipsIn) || fields.some((field) => field.value && !field.closest(".add-options"));
  }
  return fields.some(isChanged) || pickers.some((picker) => chipsIn(picker) !== (chipsAtFirst.get(picker) ?? ""));
}

export function unsavedForms(scope) {
  return within(scope, FORMS).filter(isUnsaved);
}

function noteChips(scope) {
  for (const picker of within(scope, ".picker")) {
    if (!chipsAtFirst.has(picker)) chipsAtFirst.set(picker, chipsIn(picker));
  }
}
noteChips(document.body);

document.addEventListener("htmx:afterSwap", ({ target, detail }) => {
  noteChips(target);
  if (detail.xhr?.getResponseHeader("X-Form-Again")) within(target, FORMS).forEach((form) => refused.add(form));
});

document.addEventListener("done", ({ target }) => refused.delete(target), true);

// A form that leaves the page by being saved loses nothing.
document.addEventListener("htmx:beforeOnLoad", ({ target, detail }) => {
  if (detail.xhr.getResponseHeader("HX-Redirect")) sent.add(target.closest("form") ?? target);
}, true);
addEventListener("submit", (event) => event.defaultPrevented || sent.add(event.target));
addEventListener("input", ({ target }) => sent.delete(target.form));

addEventListener("beforeunload", (event) => {
  if (unsavedForms(document.body).length) event.preventDefault();
});
