import json

from common import EMBEDDING_INPUT, PROMPT, SYSTEM, TOOL_PROMPT, WEATHER_FUNCTION, Forecast, Target, after_tools, describe, weather
from openai import OpenAI

MESSAGES = [{"role": "system", "content": SYSTEM}, {"role": "user", "content": PROMPT}]
QUESTION = {"role": "user", "content": TOOL_PROMPT}
CHAT_TOOLS = [{"type": "function", "function": WEATHER_FUNCTION | {"strict": True}}]


def connect(target: Target) -> OpenAI:
    return OpenAI(base_url=target.v1, api_key=target.key, max_retries=0)


def chat(target: Target) -> str:
    return connect(target).chat.completions.create(model=target.model, messages=MESSAGES).choices[0].message.content


def chat_stream(target: Target) -> str:
    chunks = connect(target).chat.completions.create(model=target.model, messages=MESSAGES, stream=True)
    # As tutorials write it. It would fail on the chunk without choices that Minter asks the server for.
    return "".join(chunk.choices[0].delta.content or "" for chunk in chunks)


def chat_schema(target: Target) -> str:
    reply = connect(target).chat.completions.parse(model=target.model, messages=MESSAGES, response_format=Forecast)
    return repr(reply.choices[0].message.parsed)


def chat_grammar(target: Target) -> str:
    completions = connect(target).chat.completions
    return completions.create(model=target.model, messages=MESSAGES, extra_body={"grammar": 'root ::= "yes"'}).choices[0].message.content


def chat_tools(target: Target) -> str:
    completions = connect(target).chat.completions
    asked = completions.create(model=target.model, messages=[QUESTION], tools=CHAT_TOOLS).choices[0].message
    call = asked.tool_calls[0]
    result = {"role": "tool", "tool_call_id": call.id, "content": weather(**json.loads(call.function.arguments))}
    reply = completions.create(model=target.model, messages=[QUESTION, asked, result], tools=CHAT_TOOLS)
    return after_tools([call.function.name], reply.choices[0].message.content)


def chat_stream_tools(target: Target) -> str:
    completions = connect(target).chat.completions
    with completions.stream(model=target.model, messages=[QUESTION], tools=CHAT_TOOLS) as stream:
        asked = stream.get_final_completion().choices[0].message
    call = asked.tool_calls[0]
    result = {"role": "tool", "tool_call_id": call.id, "content": weather(**call.function.parsed_arguments)}
    with completions.stream(model=target.model, messages=[QUESTION, asked, result], tools=CHAT_TOOLS) as stream:
        return after_tools([call.function.name], stream.get_final_completion().choices[0].message.content)


def completion(target: Target) -> str:
    return connect(target).completions.create(model=target.model, prompt=f"{PROMPT}\n", max_tokens=50).choices[0].text


def completion_stream(target: Target) -> str:
    chunks = connect(target).completions.create(model=target.model, prompt=f"{PROMPT}\n", max_tokens=50, stream=True)
    return "".join(chunk.choices[0].text for chunk in chunks)


def responses(target: Target) -> str:
    return connect(target).responses.create(model=target.model, instructions=SYSTEM, input=PROMPT).output_text


def responses_stream(target: Target) -> str:
    events = connect(target).responses.create(model=target.model, input=PROMPT, stream=True)
    return "".join(event.delta for event in events if event.type == "response.output_text.delta")


def responses_tools(target: Target) -> str:
    client = connect(target)
    tools = [{"type": "function", **WEATHER_FUNCTION}]
    call = client.responses.create(model=target.model, input=[QUESTION], tools=tools).output[0]
    result = {"type": "function_call_output", "call_id": call.call_id, "output": weather(**json.loads(call.arguments))}
    reply = client.responses.create(model=target.model, input=[QUESTION, call, result], tools=tools)
    return after_tools([call.name], reply.output_text)


def embedding(target: Target) -> str:
    return describe(connect(target).embeddings.create(model=target.embedding_model, input=EMBEDDING_INPUT).data[0].embedding)
