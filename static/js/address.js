// The page's address, which lists and filters rewrite to say what they show.
let address = location.href;

/** Rewrite the address bar without adding a step to Back. Without `url`, repeat the last one. */
export function setAddress(url = address) {
  history.replaceState(history.state, "", url);
  address = location.href;
}
