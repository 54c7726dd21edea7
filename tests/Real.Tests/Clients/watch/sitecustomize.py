"""Python loads this at its start. It reports each try to reach another host, which a library would hide when the try fails."""

import sys


def watch(event: str, arguments: tuple) -> None:
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", b"127.0.0.1"):
        print(f"Tried to reach {host}", flush=True)
        raise OSError("Only loopback may be reached.")


sys.addaudithook(watch)
