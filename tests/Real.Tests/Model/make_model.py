"""make_model.py OUT.gguf: a one-layer model, with weights set by rule, that llama.cpp and Ollama can serve.

It says "Hello from a tiny model." and stops. Offered tools, it calls one, until a tool's result is in the prompt.
With the word " forever" in the prompt it never stops. Any other text is one token a byte.
"""

import struct
import sys
from itertools import pairwise
from pathlib import Path

import gguf_file
from gguf_file import BOOL, F32, I32, LIST, TEXT, U32

TEMPLATE = r"""
{%- if tools %}{{- '<|im_start|>system\nFunctions:\n<tools>' }}{%- for tool in tools %}{{- '\n' + tool | tojson }}{%- endfor %}
{{- '\n</tools>\nCall one like this:\n<tool_call>\n{"name": NAME, "arguments": OBJECT}\n</tool_call><|im_end|>\n' }}{%- endif %}
{%- for message in messages %}
{%- if message.role == 'tool' %}{{- '<|im_start|>user\n<tool_response>\n' + message.content + '\n</tool_response>' }}
{%- else %}{{- '<|im_start|>' + message.role + '\n' + (message.content or '') }}
{%- for call in message.tool_calls or [] %}
{{- '<tool_call>\n{"name": "' + call.function.name + '", "arguments": ' + call.function.arguments | tojson + '}\n</tool_call>' }}
{%- endfor %}{%- endif %}{{- '<|im_end|>\n' }}
{%- endfor %}
{%- if add_generation_prompt %}{{- '<|im_start|>assistant\n' }}{%- endif %}""".strip()
WORDS = ["Hello", " from", " a", " tiny", " model", " Again", " forever"]
CONTROL = ["<|endoftext|>", "<|im_start|>", "<|im_end|>"]
MARKS = ["<tool_call>", "</tool_call>", "<tool_response>", "</tool_response>"]
WIDTH = 64
HEAD_WIDTH = 32

# Byte-level BPE spells each byte as a visible character.
VISIBLE = [*range(33, 127), *range(161, 173), *range(174, 256)]
HIDDEN = [byte for byte in range(256) if byte not in VISIBLE]
LETTERS = {byte: chr(byte) for byte in VISIBLE} | {byte: chr(256 + index) for index, byte in enumerate(HIDDEN)}


def spell(text: str) -> str:
    return "".join(LETTERS[byte] for byte in text.encode())


# Each word is merged from its left.
MERGES = list(dict.fromkeys((word[:end], word[end]) for word in map(spell, WORDS) for end in range(1, len(word))))
PLAIN = [*LETTERS.values(), *(left + right for left, right in MERGES)]
TOKENS = PLAIN + CONTROL + MARKS
TOKEN_KINDS = [1] * len(PLAIN) + [3] * len(CONTROL) + [4] * len(MARKS)

NORMS = ["output_norm", "blk.0.attn_norm", "blk.0.ffn_norm"]
SQUARES = [f"blk.0.{name}" for name in ("attn_q", "attn_k", "attn_v", "attn_output", "ffn_gate", "ffn_up", "ffn_down")]
ROWS = dict.fromkeys(["token_embd", "output"], len(TOKENS)) | dict.fromkeys(NORMS, 1) | dict.fromkeys(SQUARES, WIDTH)


def token(text: str) -> int:
    return TOKENS.index(spell(text))


class Weights:
    def __init__(self) -> None:
        self.tensors = {name: bytearray(4 * WIDTH * rows) for name, rows in ROWS.items()}
        self.features: dict[str, int] = {}

    def put(self, name: str, row: int, column: int, value: float) -> None:
        struct.pack_into("<f", self.tensors[name], 4 * (row * WIDTH + column), value)

    def feature(self, text: str) -> int:
        """The column that is set in this token's embedding alone."""
        column = self.features.setdefault(text, 3 + len(self.features))
        self.put("token_embd", token(text), column, 1)
        return column


def set_scales(weights: Weights) -> None:
    for row in range(len(TOKENS)):
        weights.put("token_embd", row, 0, 10)
    for name in NORMS:
        for column in range(WIDTH):
            weights.put(name, 0, column, 1.25)


def set_greeting(weights: Weights) -> None:
    greeting = ["\n", "Hello", " from", " a", " tiny", " model", ".", "<|im_end|>"]
    for before, after in [*pairwise(greeting), (" Again", " from"), ("<tool_call>", "\n"), ("</tool_call>", "<|im_end|>")]:
        weights.put("output", token(after), weights.feature(before), 35 if after == "<|im_end|>" else 75)
    # Closing marks are favoured, so that a grammar ends soon.
    for text, bias in {"<|im_end|>": 4, '"': 3.6, "}": 3.3, "]": 3, "</tool_call>": 2.7, ",": 2.4, "1": 1.2}.items():
        weights.put("output", token(text), 0, bias)


def set_attention(weights: Weights) -> None:
    """Each head looks for one word anywhere in the prompt, and then changes what follows one token."""
    for head, (word, before, after) in enumerate([("<tool_call>", "\n", "<tool_call>"), (" forever", ".", " Again")]):
        start = HEAD_WIDTH * head
        weights.put("blk.0.attn_q", start + 30, 0, 1)
        weights.put("blk.0.attn_k", start + 30, weights.feature(word), 12)
        weights.put("blk.0.attn_v", start, weights.feature(word), 1)
        weights.put("blk.0.attn_output", 1 + head, start, 1)
        weights.put("output", token(after), weights.feature(before), 65)
        weights.put("output", token(after), 1 + head, 20)
    weights.put("blk.0.attn_k", 30, weights.feature("<tool_response>"), 24)


FACTS: gguf_file.Facts = {
    "llama.context_length": (U32, 131072),
    "llama.embedding_length": (U32, WIDTH),
    "llama.block_count": (U32, 1),
    "llama.feed_forward_length": (U32, WIDTH),
    "llama.attention.head_count": (U32, 2),
    "llama.attention.head_count_kv": (U32, 2),
    "llama.rope.dimension_count": (U32, HEAD_WIDTH),
    "llama.vocab_size": (U32, len(TOKENS)),
    "general.architecture": (TEXT, "llama"),
    "general.name": (TEXT, "tiny"),
    "general.file_type": (U32, 0),
    "llama.attention.layer_norm_rms_epsilon": (F32, 1e-6),
    "llama.rope.freq_base": (F32, 1e9),
    "tokenizer.chat_template": (TEXT, TEMPLATE),
    "tokenizer.ggml.model": (TEXT, "gpt2"),
    "tokenizer.ggml.pre": (TEXT, "qwen2"),
    "tokenizer.ggml.tokens": (LIST, (TEXT, TOKENS)),
    "tokenizer.ggml.token_type": (LIST, (I32, TOKEN_KINDS)),
    "tokenizer.ggml.merges": (LIST, (TEXT, [" ".join(pair) for pair in MERGES])),
    "tokenizer.ggml.add_bos_token": (BOOL, False),
    "tokenizer.ggml.bos_token_id": (U32, token("<|endoftext|>")),
    "tokenizer.ggml.eos_token_id": (U32, token("<|im_end|>")),
}


def main() -> None:
    weights = Weights()
    set_scales(weights)
    set_greeting(weights)
    set_attention(weights)
    Path(sys.argv[1]).write_bytes(gguf_file.encode(FACTS, weights.tensors, WIDTH))


if __name__ == "__main__":
    main()
