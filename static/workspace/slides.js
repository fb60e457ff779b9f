// A presentation: one slide at a time, by button or arrow key, with the slide's number in the address bar.
import { setAddress } from "../js/address.js";
import { on } from "../js/events.js";

const deck = document.querySelector(".deck");

function turn(step) {
  const slides = [...deck.querySelectorAll(".slide")];
  const from = slides.findIndex((slide) => slide.matches(".current"));
  const to = Math.max(0, Math.min(from + step, slides.length - 1));
  slides.forEach((slide, index) => slide.classList.toggle("current", index === to));
  deck.querySelector("[data-slide='-1']").ariaDisabled = String(to === 0);
  deck.querySelector("[data-slide='1']").ariaDisabled = String(to === slides.length - 1);
  if (to === from) return;
  deck.querySelector("[data-position]").textContent = `Slide ${to + 1}: ${slides[to].querySelector("h2").textContent}`;
  const url = new URL(location);
  url.searchParams.set("slide", to + 1);
  setAddress(url);
}

if (deck) {
  turn(0);
  on("click", "[data-slide]", (_, button) => turn(Number(button.dataset.slide)));
  on("click", "[data-print]", () => print());
  on("click", "[data-full-screen]", () => (document.fullscreenElement ? document.exitFullscreen() : deck.requestFullscreen()));
  on("keydown", "body", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step && !event.altKey && !event.metaKey && !event.target.closest("input, textarea, select, dialog")) turn(step);
  });
}
