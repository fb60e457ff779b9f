// The role drop-down. A plain click picks one role and closes; Ctrl, Cmd or a check box toggles.
import { on } from "../js/events.js";

function summarise(picker) {
  const names = [...picker.querySelectorAll(":checked")].map((box) => box.dataset.name);
  picker.querySelector("[data-summary]").textContent = names.length > 2 ? `${names.length} roles` : names.join(", ") || "Pick a role";
}

function choose(row, { toggling, checked }) {
  const picker = row.closest(".role-picker");
  const box = row.querySelector("input");
  const boxes = [...picker.querySelectorAll("input")];
  // The first pick replaces the preselection, so that nobody gets that role by accident.
  const alone = !toggling || "preselected" in picker.dataset;
  delete picker.dataset.preselected;
  if (alone) boxes.forEach((other) => (other.checked = other === box));
  else box.checked = checked;

  summarise(picker);
  if (toggling) return;
  picker.querySelector("[popover]").hidePopover();
  picker.querySelector("button").focus();
}

on("done", ".add-form", (_, form) => {
  const picker = form.querySelector(".role-picker");
  picker.querySelectorAll("input").forEach((box) => (box.checked = box.defaultChecked));
  picker.dataset.preselected = "";
  summarise(picker);
});

on("click", ".role-picker .choice", (event, row) => {
  const box = row.querySelector("input");
  const onBox = event.target === box;
  choose(row, { toggling: onBox || event.ctrlKey || event.metaKey, checked: onBox ? box.checked : !box.checked });
});

// On a Mac, Ctrl-click arrives as a request for the context menu.
on("contextmenu", ".role-picker .choice", (event, row) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  choose(row, { toggling: true, checked: !row.querySelector("input").checked });
});

on("keydown", ".role-picker .choice", (event, row) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  choose(row, { toggling: false });
});
