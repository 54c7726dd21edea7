import json

import litellm
from common import EMBEDDING_INPUT, PROMPT, TOOL_PROMPT, WEATHER_FUNCTION, Forecast, Target, after_tools, describe, weather

MESSAGES = [{"role": "user", "content": PROMPT}]
QUESTION = {"role": "user", "content": TOOL_PROMPT}


def as_openai(target: Target) -> dict[str, str]:
    return {"model": f"openai/{target.model}", "api_base": target.v1, "api_key": target.key}


def chat(target: Target) -> str:
    return litellm.completion(messages=MESSAGES, **as_openai(target)).choices[0].message.content


def chat_stream(target: Target) -> str:
    chunks = litellm.completion(messages=MESSAGES, stream=True, **as_openai(target))
    return "".join(chunk.choices[0].delta.content or "" for chunk in chunks)


def chat_schema(target: Target) -> str:
    reply = litellm.completion(messages=MESSAGES, response_format=Forecast, **as_openai(target))
    return repr(Forecast.model_validate_json(reply.choices[0].message.content))


def chat_tools(target: Target) -> str:
    tools = [{"type": "function", "function": WEATHER_FUNCTION}]
    asked = litellm.completion(messages=[QUESTION], tools=tools, **as_openai(target)).choices[0].message
    call = asked.tool_calls[0]
    result = {"role": "tool", "tool_call_id": call.id, "content": weather(**json.loads(call.function.arguments))}
    reply = litellm.completion(messages=[QUESTION, asked, result], tools=tools, **as_openai(target))
    return after_tools([call.function.name], reply.choices[0].message.content)


def responses(target: Target) -> str:
    return litellm.responses(input=PROMPT, **as_openai(target)).output[0].content[0].text


def messages(target: Target) -> str:
    # With the name of an OpenAI model, it would call chat completions whatever the prefix.
    reply = litellm.completion(model=f"anthropic/{target.alias}", api_base=target.url, api_key=target.key, messages=MESSAGES)
    return reply.choices[0].message.content


def embedding(target: Target) -> str:
    model = f"openai/{target.embedding_model}"
    # Without a format it sends null, which llama-server refuses.
    reply = litellm.embedding(model=model, api_base=target.v1, api_key=target.key, input=[EMBEDDING_INPUT], encoding_format="float")
    return describe(reply.data[0]["embedding"])
