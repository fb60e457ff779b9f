// The calendar beside a date that is typed as text.
import { on } from "../js/events.js";

on("click", ".date-field > button", (_, button) => {
  const [text, calendar] = button.parentElement.querySelectorAll("input");
  calendar.value = text.value.match(/^\d{4}-\d\d-\d\d/)?.[0] ?? "";
  calendar.showPicker();
});

// On the way down, so that a form that previews each change reads the new date.
on("change", ".date-field > [type='date']", (_, calendar) => {
  const text = calendar.parentElement.querySelector("input");
  text.value = calendar.value;
  text.focus();
}, true);
