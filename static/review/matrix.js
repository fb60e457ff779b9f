// The access review: a cell explains itself, arrow keys move, and the address follows paging and filtering.
import { setAddress } from "../js/address.js";
import { make, on } from "../js/events.js";

const CELL = ".matrix td[tabindex]";
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
const GAP = 6;

// Screen readers get the same words from the cell and its heads.
const tip = make("div");
tip.className = "matrix-tip";
tip.hidden = true;
tip.ariaHidden = "true";
document.body.append(tip);

function hide() {
  tip.hidden = true;
  document.querySelector(".matrix .pointed")?.classList.remove("pointed");
}

function explain(cell) {
  hide();
  const head = cell.closest("table").rows[0].cells[cell.cellIndex];
  const [who, why] = [make("b"), make("span")];
  who.textContent = `${head.textContent.trim()} · ${cell.parentElement.querySelector(".clip").textContent}`;
  why.textContent = cell.querySelector(".unseen").textContent;
  head.classList.add("pointed");
  tip.replaceChildren(who, why);
  tip.hidden = false;
  const box = cell.getBoundingClientRect();
  const fitsBelow = box.bottom + GAP + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(GAP, Math.min(box.left, document.documentElement.clientWidth - tip.offsetWidth - GAP))}px`;
  tip.style.top = `${fitsBelow ? box.bottom + GAP : box.top - GAP - tip.offsetHeight}px`;
}

on("mouseover", CELL, (_, cell) => explain(cell));
on("mouseout", CELL, hide);
on("focusout", CELL, hide);
on("focusin", CELL, (_, cell) => {
  document.querySelector('.matrix td[tabindex="0"]').tabIndex = -1;
  cell.tabIndex = 0;
  explain(cell);
});
addEventListener("keydown", ({ key }) => key === "Escape" && hide());
addEventListener("scroll", () => {
  const cell = document.querySelector(`${CELL}:focus-visible`) ?? document.querySelector(`${CELL}:hover`);
  if (cell && !tip.hidden) explain(cell);
  else hide();
}, true);

on("keydown", CELL, (event, cell) => {
  if (!(event.key in STEPS) || event.altKey || event.metaKey) return;
  event.preventDefault();
  const [down, right] = STEPS[event.key];
  const next = cell.closest("table").rows[cell.parentElement.rowIndex + down]?.cells[cell.cellIndex + right];
  if (next?.matches(CELL)) next.focus();
});

on("htmx:configRequest", "#review", ({ detail }, review) => {
  if (detail.elt === review) detail.path = location.pathname + location.search;
});

// A change in a Participant window redraws the review behind it, as the reviewer left it.
let left = { open: [], scroll: [0, 0] };
on("htmx:beforeSwap", "#review", ({ detail }, review) => {
  const matrix = review.querySelector(".matrix");
  hide();
  left = { open: [...review.querySelectorAll("details[open]")].map(({ id }) => id), scroll: [matrix?.scrollLeft, matrix?.scrollTop] };
  if (detail.xhr.status === 200 && detail.target.id === "matrix-body") setAddress(detail.xhr.responseURL);
});
on("htmx:load", "#review", ({ target }, review) => {
  if (target !== review) return;
  for (const details of review.querySelectorAll("details")) details.open = left.open.includes(details.id);
  review.querySelector(".matrix")?.scrollTo(...left.scroll);
});
