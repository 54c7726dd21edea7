"""spend_key.py MODEL: asks for answers that never end, four at a time, until the key in OPENAI_API_KEY is refused.

Prints the refusals, and the tokens that the replies reported.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from openai import APIStatusError, Omit, OpenAI, omit
from openai.types import CompletionUsage

MESSAGES = [{"role": "user", "content": "Go on forever"}]
# Ends a run in which no refusal comes.
MOST_CALLS = 40

client = OpenAI()
usages: list[CompletionUsage] = []


def ask(stream: bool, limit: int | Omit) -> CompletionUsage:
    request = {"model": sys.argv[1], "messages": MESSAGES, "max_completion_tokens": limit}
    if stream:
        return list(client.chat.completions.create(**request, stream=True, stream_options={"include_usage": True}))[-1].usage
    return client.chat.completions.create(**request).usage


def ask_until_refused(stream: bool, limit: int | Omit) -> str:
    try:
        for _ in range(MOST_CALLS):
            usages.append(ask(stream, limit))
    except APIStatusError as refusal:
        return f"{refusal.status_code} {refusal.code}"
    return "never refused"


def main() -> None:
    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(ask_until_refused, stream, limit) for stream, limit in product([False, True], [300, omit])]
    report = {
        "refusals": [run.result() for run in runs],
        "prompt": sum(usage.prompt_tokens for usage in usages),
        "output": sum(usage.completion_tokens for usage in usages),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
