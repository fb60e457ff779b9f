const host = document.getElementById("explorer");

async function fetcher(request) {
  const headers = { "Content-Type": "application/json", "X-CSRFToken": host.dataset.csrfToken };
  const reply = await fetch(location.pathname, { method: "POST", headers, body: JSON.stringify(request) });
  return reply.json();
}

const defaultQuery = "# You act as yourself here, and mutations are real.\n{\n  me {\n    name\n    emailAddress\n  }\n}\n";
// Kept for this tab alone, since queries hold names and the next person at this browser must not find them.
const options = { fetcher, defaultQuery, storage: sessionStorage, isHeadersEditorEnabled: false };
ReactDOM.render(React.createElement(GraphiQL, options), host);
