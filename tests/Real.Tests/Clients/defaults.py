"""Calls each named framework as its first tutorial does: with no address, no key and no model. It prints a line for each."""

import sys

from common import PROMPT
from openai import APIStatusError


def agents() -> str:
    from agents import Agent, Runner

    return Runner.run_sync(Agent(name="Helper"), PROMPT).final_output


def langchain() -> str:
    from langchain_openai import ChatOpenAI

    return ChatOpenAI().invoke(PROMPT).text


def llamaindex() -> str:
    from llama_index.core import Settings

    return Settings.llm.complete(PROMPT).text


def llamaindex_embedding() -> str:
    from llama_index.core import Settings

    return str(Settings.embed_model.get_text_embedding(PROMPT))


for name in sys.argv[1:]:
    try:
        print(globals()[name]())
    except APIStatusError as refusal:
        print(refusal.code)
