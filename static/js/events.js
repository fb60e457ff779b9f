/** Handle an event for every element that matches, now or later. */
export function on(type, selector, handler, options) {
  document.addEventListener(
    type,
    (event) => {
      const element = event.target.closest?.(selector);
      if (element) handler(event, element);
    },
    options,
  );
}

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** What has the user's attention: the uppermost dialog, or else the page. */
export function foreground() {
  return [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.querySelector("main");
}
