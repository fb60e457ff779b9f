// Sends a form once. The second click of a double click would add a second row, or be refused for the first one's sake.
// The wait ends by itself, since nothing tells a page that the browser was stopped from leaving it.
const WAIT_MS = 5000;
const sentAt = new Map();

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  if (event.timeStamp - sentAt.get(form) < WAIT_MS) event.preventDefault();
  else sentAt.set(form, event.timeStamp);
});
addEventListener("input", ({ target }) => sentAt.delete(target.form));
addEventListener("pageshow", () => sentAt.clear());

// Back and reload then open a page that answered a form afresh, where the browser would offer to send the form again.
history.replaceState(history.state, "", location.href);
