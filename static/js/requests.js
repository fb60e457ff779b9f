// What happens around every HTMX request: refusals are shown in place, and success refreshes the page's parts.
import { closeDialog } from "./dialogs.js";
import { foreground, make, on } from "./events.js";
import { say } from "./status.js";

/** Say why a request failed: in the form that sent it, so that what was typed stays. */
export function explain(source, status, text) {
  const extra = [];
  if (status === 0) text = "The connection was lost. Check it, and try again.";
  else if (status === 401) {
    text = "Your sign-in has expired. ";
    const next = encodeURIComponent(location.pathname);
    extra.push(make("a", { href: `/accounts/login/?next=${next}`, target: "_blank" }, "Sign in again"));
  } else if (!text) text = "Something went wrong on the server. Try again in a moment.";

  const form = source.closest("form[hx-post]:not([data-brief])");
  if (!form?.isConnected) return say(text, { refused: true, extra });
  form.querySelector(":scope > .notice.refusal")?.remove();
  const notice = make("p", { className: "notice refusal", role: "alert" }, text, ...extra);
  form.prepend(notice);
  notice.scrollIntoView({ block: "nearest" });
}

// The preview of an approval says what is wrong with the new terms, so the refusal of the old ones goes.
on("input", ".request-terms", (_, terms) => terms.closest("form").querySelector(":scope > .notice.refusal")?.remove());

function undoButton(url) {
  const button = make("button", { type: "button" }, "Undo");
  const attributes = { "hx-post": url, "hx-swap": "none", "hx-sync": "this:drop", "data-stay": "" };
  for (const [name, value] of Object.entries(attributes)) button.setAttribute(name, value);
  htmx.process(button);
  return button;
}

function isOfType(xhr, type) {
  return (xhr.getResponseHeader("Content-Type") ?? "").startsWith(type);
}

/** Signing in again in another tab changes the token, and a form that was left open must still work. */
export function csrfToken() {
  const name = document.querySelector("meta[name='csrf-cookie']").content;
  return document.cookie.match(`(?:^|; )${name}=([^;]+)`)?.[1];
}

document.addEventListener("htmx:configRequest", ({ detail }) => {
  const token = csrfToken();
  if (token && detail.verb === "post") detail.parameters.csrfmiddlewaretoken = token;
});

// A request that a newer one replaces is no error, and a lost connection is explained below. htmx would log both.
document.addEventListener("htmx:beforeSend", ({ detail }) => (detail.error = null));

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const { xhr, requestConfig } = detail;
  if (xhr.status < 400) return;
  detail.isError = false;
  detail.shouldSwap = xhr.getResponseHeader("X-Form-Again") === "true";
  if (detail.shouldSwap) return;
  // A part of the page that can no longer be had means that the user's access has changed.
  const refreshing = requestConfig.triggeringEvent?.type === "refresh";
  if (refreshing && [403, 404].includes(xhr.status)) return requestConfig.elt.remove();
  explain(requestConfig.elt, xhr.status, isOfType(xhr, "text/plain") ? xhr.responseText : "");
});

document.addEventListener("htmx:sendError", ({ detail }) => explain(detail.elt, 0));

document.addEventListener("done", ({ target, detail }) => {
  if (target.matches("[data-stay]")) target.querySelector("[autofocus]")?.focus();
  else closeDialog(target.closest("dialog"));
  say(detail.message, { extra: detail.undo ? [undoButton(detail.undo)] : [] });
  document.body.dispatchEvent(new Event("refresh"));
});

document.addEventListener("htmx:afterSettle", ({ target }) => {
  const invalid = target.querySelector?.("[aria-invalid='true']");
  if (invalid) invalid.focus();
  else if (document.activeElement === document.body) {
    // What had the focus is gone.
    (foreground().querySelector(".panel") ?? foreground()).focus({ preventScroll: true });
  }
});
