from anthropic import Anthropic
from common import FORECAST_SCHEMA, PROMPT, SYSTEM, TOOL_PROMPT, Target, after_tools, weather

MESSAGES = [{"role": "user", "content": PROMPT}]
QUESTION = {"role": "user", "content": TOOL_PROMPT}
TOOLS = [{"name": "weather", "description": weather.__doc__, "input_schema": FORECAST_SCHEMA}]


def connect(target: Target) -> Anthropic:
    return Anthropic(base_url=target.url, api_key=target.key, max_retries=0)


def messages(target: Target) -> str:
    system = [{"type": "text", "text": SYSTEM, "cache_control": {"type": "ephemeral"}}]
    return connect(target).messages.create(model=target.model, max_tokens=1024, system=system, messages=MESSAGES).content[0].text


def messages_stream(target: Target) -> str:
    with connect(target).messages.stream(model=target.model, max_tokens=1024, system=SYSTEM, messages=MESSAGES) as stream:
        return "".join(stream.text_stream)


def messages_tools(target: Target) -> str:
    client = connect(target)
    asked = client.messages.create(model=target.model, max_tokens=1024, tools=TOOLS, messages=[QUESTION])
    call = asked.content[0]
    result = {"type": "tool_result", "tool_use_id": call.id, "content": weather(**call.input)}
    history = [QUESTION, {"role": "assistant", "content": asked.content}, {"role": "user", "content": [result]}]
    with client.messages.stream(model=target.model, max_tokens=1024, tools=TOOLS, messages=history) as stream:
        return after_tools([call.name], stream.get_final_text())
