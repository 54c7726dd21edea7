"""Writes version 3 of GGUF, the format that llama.cpp and Ollama load."""

import struct

U32 = 4
I32 = 5
F32 = 6
BOOL = 7
TEXT = 8
LIST = 9
NUMBER_FORMATS = {U32: "<I", I32: "<i", F32: "<f", BOOL: "<?"}

type Value = float | str | tuple[int, list[int] | list[str]]
type Facts = dict[str, tuple[int, Value]]


def pack(kind: int, value: Value) -> bytes:
    if isinstance(value, str):
        return struct.pack("<Q", len(value.encode())) + value.encode()
    if isinstance(value, tuple):
        item_kind, items = value
        return struct.pack("<IQ", item_kind, len(items)) + b"".join(pack(item_kind, item) for item in items)
    return struct.pack(NUMBER_FORMATS[kind], value)


def encode(facts: Facts, tensors: dict[str, bytearray], width: int) -> bytes:
    """Each tensor is rows of `width` 32-bit floats."""
    header = b"GGUF" + struct.pack("<IQQ", 3, len(tensors), len(facts))
    header += b"".join(pack(TEXT, name) + pack(U32, kind) + pack(kind, value) for name, (kind, value) in facts.items())
    offset = 0
    for name, data in tensors.items():
        rows = len(data) // (4 * width)
        shape = (width,) if rows == 1 else (width, rows)
        header += pack(TEXT, f"{name}.weight") + struct.pack(f"<I{len(shape)}QIQ", len(shape), *shape, 0, offset)
        offset += len(data)
    return header + bytes(-len(header) % 32) + b"".join(tensors.values())
