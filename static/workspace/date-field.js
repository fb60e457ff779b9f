// The calendar beside a date that is typed as text.
import { on } from "../js/events.js";

on("click", ".date-field > button", (_, button) => {
  const [text, calendar] = button.parentElement.querySelectorAll("input");
  calendar.value = /^\d{4}-\d\d-\d\d$/.test(text.value) ? text.value : "";
  calendar.showPicker();
});

on("change", ".date-field > [type='date']", (_, calendar) => {
  const text = calendar.parentElement.querySelector("input");
  text.value = calendar.value;
  text.focus();
});
