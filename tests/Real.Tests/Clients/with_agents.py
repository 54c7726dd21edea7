import asyncio

from agents import Agent, OpenAIChatCompletionsModel, OpenAIResponsesModel, Runner, ToolCallItem, function_tool, set_tracing_disabled
from agents.result import RunResultBase
from common import PROMPT, SYSTEM, TOOL_PROMPT, Forecast, Target, after_tools, weather
from openai import AsyncOpenAI

# Traces would go to OpenAI.
set_tracing_disabled(True)


def helper(target: Target, api: type[OpenAIChatCompletionsModel | OpenAIResponsesModel]) -> Agent:
    client = AsyncOpenAI(base_url=target.v1, api_key=target.key, max_retries=0)
    return Agent(name="Helper", instructions=SYSTEM, model=api(target.model, client))


async def streamed(agent: Agent, prompt: str) -> RunResultBase:
    run = Runner.run_streamed(agent, prompt)
    async for _ in run.stream_events():
        pass
    return run


def tool_loop(run: RunResultBase) -> str:
    return after_tools([item.raw_item.name for item in run.new_items if isinstance(item, ToolCallItem)], run.final_output)


def responses(target: Target) -> str:
    return asyncio.run(Runner.run(helper(target, OpenAIResponsesModel), PROMPT)).final_output


def responses_tools(target: Target) -> str:
    agent = helper(target, OpenAIResponsesModel).clone(tools=[function_tool(weather)])
    return tool_loop(asyncio.run(Runner.run(agent, TOOL_PROMPT)))


def responses_stream_tools(target: Target) -> str:
    agent = helper(target, OpenAIResponsesModel).clone(tools=[function_tool(weather)])
    return tool_loop(asyncio.run(streamed(agent, TOOL_PROMPT)))


def chat_stream_tools(target: Target) -> str:
    agent = helper(target, OpenAIChatCompletionsModel).clone(tools=[function_tool(weather)])
    return tool_loop(asyncio.run(streamed(agent, TOOL_PROMPT)))


def chat_schema(target: Target) -> str:
    agent = helper(target, OpenAIChatCompletionsModel).clone(output_type=Forecast)
    return repr(asyncio.run(Runner.run(agent, PROMPT)).final_output)
