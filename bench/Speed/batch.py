"""batch.py ROWS: sends that many calls at once with no retries, and prints how many were answered."""

import asyncio
import sys

from openai import AsyncOpenAI


async def main() -> None:
    async with AsyncOpenAI(max_retries=0) as client:
        calls = [
            client.chat.completions.create(model="m", messages=[{"role": "user", "content": f"Label row {row}"}])
            for row in range(int(sys.argv[1]))
        ]
        print("sending", flush=True)
        results = await asyncio.gather(*calls, return_exceptions=True)
    failures = [result for result in results if isinstance(result, BaseException)]
    print(f"answered {len(results) - len(failures)} of {len(results)}", *{repr(failure) for failure in failures})


asyncio.run(main())
