"""Sends one file or a search with a real client, and prints the answer: send_media.py JOB URL KEY FILE"""

import base64
import sys
from pathlib import Path

job, url, key = sys.argv[1:4]
path = Path(sys.argv[4])
media_type = {".png": "image/png", ".pdf": "application/pdf"}.get(path.suffix)


def encoded() -> str:
    return base64.b64encode(path.read_bytes()).decode()


def with_anthropic() -> str:
    from anthropic import Anthropic

    source = {"type": "base64", "media_type": media_type, "data": encoded()}
    block = {"type": "image" if path.suffix == ".png" else "document", "source": source}
    messages = [{"role": "user", "content": [block, {"type": "text", "text": "What is this?"}]}]
    return Anthropic(base_url=url, api_key=key).messages.create(model="sim-large", max_tokens=100, messages=messages).content[0].text


def with_openai() -> str:
    from openai import OpenAI

    client = OpenAI(base_url=f"{url}/v1", api_key=key)
    if job == "transcribe":
        with path.open("rb") as file:
            return client.audio.transcriptions.create(model="sim-transcribe", file=file, response_format="text")
    if job == "speak":
        with client.audio.speech.with_streaming_response.create(model="sim-speech", voice="alloy", input="la" * 50) as speech:
            speech.stream_to_file(path)
        return path.read_bytes()[:4].decode()

    link = f"data:{media_type};base64,{encoded()}"
    image = {"type": "image_url", "image_url": {"url": link}}
    part = image if path.suffix == ".png" else {"type": "file", "file": {"filename": path.name, "file_data": link}}
    messages = [{"role": "user", "content": [part, {"type": "text", "text": "What is this?"}]}]
    return client.chat.completions.create(model="sim-large", messages=messages).choices[0].message.content


def with_agents() -> str:
    from agents import Agent, OpenAIResponsesModel, Runner, WebSearchTool, set_tracing_disabled
    from openai import AsyncOpenAI

    set_tracing_disabled(True)
    model = OpenAIResponsesModel("sim-small", AsyncOpenAI(base_url=f"{url}/v1", api_key=key))
    agent = Agent(name="Searcher", model=model, tools=[WebSearchTool()])
    first = Runner.run_sync(agent, "What is new?")
    second = Runner.run_sync(agent, [*first.to_input_list(), {"role": "user", "content": "And since?"}])
    return " ".join(item.raw_item.type for item in second.new_items)


print({"anthropic": with_anthropic, "search": with_agents}.get(job, with_openai)())
