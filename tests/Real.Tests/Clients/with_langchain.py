from common import EMBEDDING_INPUT, PROMPT, SYSTEM, TOOL_PROMPT, Forecast, Target, after_tools, describe, weather
from langchain_core.messages import HumanMessage
from langchain_core.tools import tool
from langchain_openai import ChatOpenAI, OpenAIEmbeddings

MESSAGES = [("system", SYSTEM), ("human", PROMPT)]


def connect(target: Target, *, use_responses_api: bool = False) -> ChatOpenAI:
    return ChatOpenAI(model=target.model, base_url=target.v1, api_key=target.key, max_retries=0, use_responses_api=use_responses_api)


def tool_loop(model: ChatOpenAI) -> str:
    weather_tool = tool(weather)
    with_tools = model.bind_tools([weather_tool])
    question = HumanMessage(TOOL_PROMPT)
    asked = with_tools.invoke([question])
    reply = with_tools.invoke([question, asked, *map(weather_tool.invoke, asked.tool_calls)])
    return after_tools([call["name"] for call in asked.tool_calls], reply.text)


def chat(target: Target) -> str:
    return connect(target).invoke(MESSAGES).text


def chat_stream(target: Target) -> str:
    return "".join(chunk.text for chunk in connect(target).stream(MESSAGES))


def chat_schema(target: Target) -> str:
    return repr(connect(target).with_structured_output(Forecast).invoke(MESSAGES))


def chat_tools(target: Target) -> str:
    return tool_loop(connect(target))


def responses_tools(target: Target) -> str:
    return tool_loop(connect(target, use_responses_api=True))


def embedding(target: Target) -> str:
    # Otherwise it sends the numbers of OpenAI's tokens, which mean nothing to another model.
    model = OpenAIEmbeddings(model=target.embedding_model, base_url=target.v1, api_key=target.key, check_embedding_ctx_length=False)
    return describe(model.embed_query(EMBEDDING_INPUT))
