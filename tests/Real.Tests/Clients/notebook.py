"""Runs files as the cells of a notebook: in one namespace, and under a running event loop.

Its first argument is the key. With `colab` as its second, Colab's secrets have that key, and otherwise it is typed.
"""

import asyncio
import sys
from pathlib import Path
from types import SimpleNamespace


async def run(cells: list[str]) -> None:
    names = {"__name__": "__main__"}
    for cell in cells:
        exec(Path(cell).read_text(), names)  # noqa: S102


key, place, *cells = sys.argv[1:]
if place == "colab":
    sys.modules["google"] = SimpleNamespace()
    sys.modules["google.colab"] = SimpleNamespace(userdata=SimpleNamespace(get={"WORKSHOP_API_KEY": key}.__getitem__))
else:
    # Jupyter puts its own prompt in the place of this function too.
    import getpass

    getpass.getpass = lambda _: f"{key}\n"
asyncio.run(run(cells))
