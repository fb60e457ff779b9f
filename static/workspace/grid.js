// Bulk Edit's grid: new rows, Enter to go down, and pasting a block of cells from a spreadsheet.
import { on } from "../js/events.js";
import { explain } from "../js/requests.js";
import { say } from "../js/status.js";

const FIELD = "input[type='text'], textarea";

/** Spreadsheets separate by tabs and line breaks, and quote a cell that holds either. */
function cellsOf(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(cell)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "\n") rows.push([]);
    if (end === "") break;
  }
  return rows;
}

function addRow(form) {
  const body = form.querySelector("tbody");
  const number = body.rows.length + 1;
  // Rows that the server drew have keys below 100000.
  const html = form.querySelector("[data-blank-row]").innerHTML;
  body.insertAdjacentHTML("beforeend", html.replaceAll("newN", `new${100000 + number}`).replaceAll("§", number));
  return body.rows[number - 1];
}

function fill(cell, text) {
  const field = cell.querySelector(FIELD);
  if (!field) return false;
  cell.querySelectorAll(".picker > .chip").forEach((chip) => chip.remove());
  field.value = field.matches("textarea") ? text : text.replace(/\s*\n\s*/g, field.role === "combobox" ? "; " : " ");
  return true;
}

on("click", "[data-add-row]", (_, button) => addRow(button.form).querySelector(FIELD).focus());

on("paste", ".sheet td", (event, start) => {
  const block = cellsOf(event.clipboardData.getData("text"));
  if (block.length === 1 && block[0].length === 1) return;
  event.preventDefault();
  const form = start.closest("form");
  const first = start.parentElement.sectionRowIndex;
  const most = Number(form.dataset.mostRows);
  if (first + block.length > most) {
    return say(`Bulk Edit takes ${most.toLocaleString("en")} rows at a time. For more, use an import.`, { refused: true });
  }
  let left = 0;
  block.forEach((texts, down) => {
    const row = form.querySelector("tbody").rows[first + down] ?? addRow(form);
    texts.forEach((text, across) => {
      const cell = row.cells[start.cellIndex + across];
      if (!(cell && fill(cell, text)) && text) left += 1;
    });
  });
  form.dispatchEvent(new Event("input", { bubbles: true }));
  const pasted = `Pasted ${block.length} ${block.length === 1 ? "row" : "rows"}.`;
  say(left ? `${pasted} ${left} of the cells had no place to go.` : pasted, { refused: left > 0 });
}, true);

on("keydown", ".sheet td", (event, cell) => {
  if (event.key !== "Enter" || event.shiftKey || event.defaultPrevented || !event.target.matches(FIELD)) return;
  event.preventDefault();
  const row = cell.parentElement.nextElementSibling ?? addRow(cell.closest("form"));
  row.cells[cell.cellIndex].querySelector(FIELD)?.focus();
});

// Long texts that nobody touched stay behind, or a small edit among them could be too much to send.
document.addEventListener("htmx:configRequest", (event) => {
  const { elt: form, formData } = event.detail;
  if (!form.matches("form[data-most-bytes]")) return;
  const untouched = new Set();
  for (const field of form.querySelectorAll("textarea")) {
    const was = field.parentElement.querySelector("input[name$='.was']");
    if (field.value === was.value) untouched.add(field.name).add(was.name);
  }
  untouched.forEach((name) => formData.delete(name));

  let bytes = 0;
  for (const [name, value] of formData) bytes += encodeURIComponent(name).length + encodeURIComponent(value).length + 2;
  const most = Number(form.dataset.mostBytes);
  if (!most || bytes <= most) return;
  event.preventDefault();
  const megabytes = (count) => `${Math.ceil((count / 2 ** 20) * 10) / 10} MB`;
  const sizes = `These rows come to ${megabytes(bytes)}, and Bulk Edit takes ${megabytes(most)} at a time.`;
  explain(form, 413, `Nothing was saved. ${sizes} What you typed is still here: save fewer rows at once, or use an import.`);
});
