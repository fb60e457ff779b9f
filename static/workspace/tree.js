// Opens and closes the branches of the sidebar's tree. HTMX loads a branch the first time.
import { on } from "../js/events.js";

on("click", ".tree .twist", (_, twist) => {
  const open = twist.ariaExpanded !== "true";
  twist.ariaExpanded = String(open);
  twist.parentElement.nextElementSibling.hidden = !open;
});

const forest = document.querySelector(".forest");
const current = forest.querySelector("[aria-current]");
if (current) forest.scrollTop = current.getBoundingClientRect().top - forest.getBoundingClientRect().top - forest.clientHeight / 2;
