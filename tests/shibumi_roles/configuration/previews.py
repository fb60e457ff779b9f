"""Answers the preview of an upload, or of an earlier version, as a browser would."""

import html
import re


def boxes(preview):
    return re.findall(r'name="agreed" value="(\w+)"', preview.text)


def agree(admin, preview, but=""):
    hidden = re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', preview.text)
    fields = {name: re.sub("\r?\n", "\r\n", html.unescape(value)) for name, value in hidden}
    ticked = [box for box in boxes(preview) if box != but]
    return admin.client.post(preview.wsgi_request.path, fields | {"agreed": ticked})
