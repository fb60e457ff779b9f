// Refuses a file that is too large before any of it is sent.
import { on } from "../js/events.js";

on("change", "[data-most-bytes]", ({ target }) => {
  const tooLarge = target.files[0]?.size > Number(target.dataset.mostBytes);
  target.setCustomValidity(tooLarge ? target.dataset.tooLarge : "");
  if (tooLarge) target.reportValidity();
});
