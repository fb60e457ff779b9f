// Shows only the fields and choices that fit what is chosen so far. The server checks all of it again.
const form = document.querySelector(".row-form");
const home = form.querySelector("[data-home]")?.dataset.home;

const has = (words, word) => words.split(" ").includes(word);
const holder = (field) => field.closest("td") ? field : field.closest(".form-row");
const beside = (field, name) => form.elements.namedItem(field.name.replace(/[^-]+$/, name));

function showFields() {
  for (const field of form.querySelectorAll("[data-switch]")) {
    const control = beside(field, field.dataset.switch);
    const wanted = field.dataset.when === "*" ? control.value : has(field.dataset.when, control.value);
    holder(field).hidden = holder(control).hidden || !wanted;
  }
  for (const group of form.querySelectorAll(".by-kind")) {
    group.hidden = !group.classList.contains(`kind-${form.elements.kind.value}`) && !group.querySelector(".errorlist");
  }
}

// What is chosen stays on offer, so that nothing changes unseen; saving says why it does not fit.
function narrow(scope, key, word) {
  for (const option of scope.querySelectorAll(`option[data-${key}]`)) {
    option.hidden = option.disabled = Boolean(word) && !option.selected && !has(option.dataset[key], word);
  }
}

function narrowSection() {
  const kind = form.elements.kind.value;
  narrow(form, "kinds", kind);
  const shown = kind === "form" ? home : form.elements.template.value;
  narrow(form, "templates", shown);
  for (const line of form.querySelectorAll(".ticks li")) {
    line.hidden = Boolean(shown) && !line.querySelector(":checked") && !has(line.dataset.templates, shown);
  }
}

function narrowContent() {
  narrow(form, "templates", form.elements.under.selectedOptions[0].dataset.type ?? home);
}

function narrowActions() {
  const order = (kind) => Number(beside(kind, "order").value || Number.MAX_SAFE_INTEGER);
  const kinds = [...form.querySelectorAll(".inline-related:not(.empty-form) [name$='-kind']")];
  let created = "";
  for (const kind of kinds.sort((a, b) => order(a) - order(b))) {
    narrow(kind.closest(".inline-related"), "templates", beside(kind, "on_created").checked ? created : home);
    if (kind.value === "create_work_item") created = beside(kind, "template").value;
  }
}

// Django's tables of rows leave their fields without labels.
function labelCells() {
  for (const field of form.querySelectorAll("td :is(select, input:not([type=hidden]))")) {
    const cell = field.closest("td");
    field.ariaLabel = cell.closest("table").tHead.rows[0].cells[cell.cellIndex].textContent.trim();
  }
}

const narrowers = { section_form: narrowSection, templatecontent_form: narrowContent, businessrule_form: narrowActions };

function update() {
  showFields();
  narrowers[form.getAttribute("id")]?.();
  labelCells();
}

form.addEventListener("change", update);
document.addEventListener("formset:added", update);
document.addEventListener("formset:removed", update);
update();

// Django starts each table of rows with an empty heading, which a screen reader would announce.
for (const heading of document.querySelectorAll(".tabular th.original:empty")) {
  heading.replaceWith(Object.assign(document.createElement("td"), { className: "original" }));
}
