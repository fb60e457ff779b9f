"""Reads a request that a program sent, to the API or to SCIM."""

from django.http import HttpRequest


def bearer(request: HttpRequest) -> str | None:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def body(request: HttpRequest, most_bytes: int) -> bytes:
    """Django takes a body of no stated length, as a chunked one is, for empty. The server knows its end."""
    if request.META.get("CONTENT_LENGTH") or not request.META.get("wsgi.input_terminated"):
        return request.read(most_bytes)
    read, stream = bytearray(), request.META["wsgi.input"]
    while len(read) < most_bytes and (piece := stream.read(most_bytes - len(read))):
        read += piece
    return bytes(read)
