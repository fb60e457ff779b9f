// Places popovers beside what opened them, and moves through their choices with the arrow keys.
import { on } from "./events.js";

const GAP = 4;
const EDGE = 8;
const STOPS = "a[href], button, input:enabled";
const anchors = new WeakMap();

export function place(popover, anchor) {
  anchors.set(popover, anchor);
  const box = anchor.getBoundingClientRect();
  popover.style.maxHeight = "";
  const below = innerHeight - box.bottom - GAP - EDGE;
  const above = box.top - GAP - EDGE;
  const opensUp = popover.offsetHeight > below && above > below;
  popover.style.maxHeight = `${opensUp ? above : below}px`;
  popover.style.top = `${opensUp ? box.top - GAP - popover.offsetHeight : box.bottom + GAP}px`;
  const left = "end" in popover.dataset ? box.right - popover.offsetWidth : box.left;
  popover.style.left = `${Math.max(EDGE, Math.min(left, innerWidth - popover.offsetWidth - EDGE))}px`;
}

function opener(popover) {
  return document.querySelector(`[popovertarget="${popover.id}"]`);
}

on("beforetoggle", ".floating", (event, popover) => {
  const button = opener(popover);
  if (event.newState !== "open" || !button) return;
  // Before the next paint, when it has a size.
  requestAnimationFrame(() => {
    place(popover, button);
    (popover.querySelector(":checked") ?? popover.querySelector(".choice:is(a, button), .choice input"))?.focus();
  });
}, true);

on("keydown", ".floating:not(form)", (event, popover) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = [...popover.querySelectorAll(STOPS)];
  stops.at((stops.indexOf(document.activeElement) + step) % stops.length)?.focus();
});

on("focusout", ".floating[popover='']", ({ relatedTarget }, popover) => {
  const left = relatedTarget?.matches(STOPS) && !popover.contains(relatedTarget) && relatedTarget !== opener(popover);
  if (left) setTimeout(() => popover.isConnected && popover.togglePopover(false));
});

for (const type of ["scroll", "resize"]) {
  addEventListener(type, ({ target }) => {
    for (const popover of document.querySelectorAll(".floating:popover-open")) {
      if (popover !== target && anchors.has(popover)) place(popover, anchors.get(popover));
    }
  }, true);
}
