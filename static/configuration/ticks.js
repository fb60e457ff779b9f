// Moves the ticked lines of a list of columns or fields. The form posts them in the order in which they stand.
const tickedLines = (list) => [...list.querySelectorAll("li:has(:checked)")];
const orderOf = (list) => [...list.querySelectorAll("[type=checkbox]")].map((box) => box.value).join(" ");

function markEnds(list) {
  const lines = tickedLines(list);
  for (const line of lines) {
    line.querySelector("[value=up]").disabled = line === lines[0];
    line.querySelector("[value=down]").disabled = line === lines.at(-1);
  }
}

function move(list, button) {
  const lines = tickedLines(list);
  const line = button.closest("li");
  if (button.value === "up") lines[lines.indexOf(line) - 1].before(line);
  else lines[lines.indexOf(line) + 1].after(line);
  markEnds(list);
  (button.disabled ? line.querySelector("button:enabled") : button).focus();
}

for (const list of document.querySelectorAll(".ticks")) {
  // unsaved.js looks for fields that have changed, so this one holds the order.
  const order = list.querySelector(".tick-order");
  order.defaultValue = orderOf(list);
  list.addEventListener("change", () => markEnds(list));
  list.addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    move(list, target);
    order.value = orderOf(list);
  });
  markEnds(list);
}
