// The sidebar's tree: opens and closes its branches, and keeps them open through a refresh and on the next page.
import { on } from "../js/events.js";

const forest = document.querySelector(".forest");
const branchOf = (twist) => twist.parentElement.nextElementSibling;

/** As navigation.py reads them: each open branch's id, and how many pages of it are shown. */
function openBranches() {
  const lists = [...forest.querySelectorAll("ul[data-branch]")].filter((list) => !list.closest("[hidden]"));
  return lists.map(({ dataset }) => `${dataset.branch}x${dataset.pages}`);
}

function remember() {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `open_branches=${openBranches().slice(0, 100).join(".")}; Path=/; SameSite=Lax${secure}`;
}

const reload = () => forest.dispatchEvent(new Event("outdated"));

function changed() {
  remember();
  // An answer that is on its way would undo the click.
  if (forest.matches(".htmx-request")) reload();
}

on("click", ".tree .twist", (_, twist) => {
  const open = twist.ariaExpanded !== "true";
  twist.ariaExpanded = String(open);
  branchOf(twist).hidden = !open;
  changed();
});

on("click", ".tree [data-more]", (_, button) => {
  const { dataset } = button.closest("ul");
  dataset.pages = Number(dataset.pages) + 1;
  changed();
});

on("htmx:configRequest", ".forest", ({ target, detail }) => {
  if (target !== forest) return;
  // The page's own item opens when it gets its first child.
  const isLeaf = forest.querySelector("[aria-current]:first-child");
  detail.parameters.open = [...(isLeaf ? [`${forest.dataset.current}x1`] : []), ...openBranches()].slice(0, 100).join(".");
});

// A branch that can no longer be had has been deleted, or access to it has gone.
on("htmx:afterRequest", ".tree", ({ detail }) => detail.xhr.status === 404 && reload());
on("htmx:afterSwap", ".forest", remember);
document.addEventListener("visibilitychange", () => document.hidden || reload());

remember();
const current = forest.querySelector("[aria-current]");
if (current) forest.scrollTop = current.getBoundingClientRect().top - forest.getBoundingClientRect().top - forest.clientHeight / 2;
