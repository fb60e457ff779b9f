"""Fills in a form as a browser would: it sends back what the page holds, with some changes."""

from html.parser import HTMLParser

from tests.pages import text_of


class Form(HTMLParser):
    def __init__(self, visitor, response, url=None):
        super().__init__()
        self.visitor, self.response, self.fields = visitor, response, {}
        self.url = url or response.wsgi_request.get_full_path()
        self.status, self.text, self.marked = response.status_code, text_of(response), set()
        self._open, self._inert = None, False
        self.feed(response.text)

    @classmethod
    def at(cls, visitor, route, *args, **query):
        form = cls(visitor, visitor.get(route, *args, **query))
        assert form.status == 200, form.text
        return form

    def send(self, changes=(), without=()):
        fields = {name: value for name, value in (self.fields | dict(changes)).items() if name not in without}
        return Form(self.visitor, self.visitor.client.post(self.url, fields), self.url)

    def handle_starttag(self, tag, attrs):
        if tag == "input" and "name" not in dict(attrs):
            return
        attrs = dict(attrs)
        self._inert |= tag == "template"
        if self._inert:
            return
        if attrs.get("aria-invalid"):
            self.marked.add(attrs["name"])
        if tag in ("textarea", "select"):
            self._open = tag, attrs["name"]
            self.fields[attrs["name"]] = [""]
        elif tag == "option" and "selected" in attrs:
            self.fields[self._open[1]] = [attrs["value"]]
        elif tag == "input" and (attrs.get("type") not in ("radio", "checkbox") or "checked" in attrs):
            self.fields.setdefault(attrs["name"], []).append(attrs.get("value") or "")

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = [data.replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        self._inert &= tag != "template"
        if tag in ("textarea", "select"):
            self._open = None
