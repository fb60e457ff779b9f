import errno
import socket
from argparse import ArgumentTypeError
from ipaddress import ip_address

from django.core.management.base import CommandError


def port_number(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise ArgumentTypeError(f"a port is a number from 1 to 65535, not {text!r}")
    return int(text)


def free_address(host: str, port: int) -> str:
    """The host as an IP address. granian would share a port with another granian and not say so."""
    try:
        # IPv4 first, so that "localhost" means the same on every machine.
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        socket.create_server(address[:2], family=family).close()
    except UnicodeError as error:
        raise CommandError(f"Cannot listen on {host}: that is not a host name.") from error
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(f"Port {port} is in use. Choose another with --port.") from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error
    return str(address[0])


def reachable(address: str) -> str:
    """Where a browser on this machine finds a server that listens on the address."""
    if not (ip := ip_address(address)).is_unspecified:
        return address
    return "127.0.0.1" if ip.version == 4 else "::1"


def url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def answers(address: str, port: int) -> bool:
    try:
        socket.create_connection((reachable(address), port), timeout=1).close()
    except OSError:
        return False
    return True
