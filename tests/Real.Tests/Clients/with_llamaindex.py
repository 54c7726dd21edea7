import asyncio

from common import EMBEDDING_INPUT, PROMPT, TOOL_PROMPT, Forecast, Target, after_tools, describe, weather
from llama_index.core import Document, PromptTemplate, SummaryIndex
from llama_index.core.agent.workflow import FunctionAgent
from llama_index.core.llms import ChatMessage
from llama_index.embeddings.openai import OpenAIEmbedding
from llama_index.llms.openai import OpenAI


def connect(target: Target) -> OpenAI:
    return OpenAI(model=target.model, api_base=target.v1, api_key=target.key, temperature=0, max_retries=0)


def chat_stream(target: Target) -> str:
    return "".join(part.delta or "" for part in connect(target).stream_chat([ChatMessage(PROMPT)]))


def query(target: Target) -> str:
    index = SummaryIndex.from_documents([Document(text="The workshop starts at nine.")])
    return str(index.as_query_engine(llm=connect(target)).query(PROMPT))


def chat_schema(target: Target) -> str:
    return repr(connect(target).structured_predict(Forecast, PromptTemplate(PROMPT)))


def agent_tools(target: Target) -> str:
    async def run() -> str:
        reply = await FunctionAgent(llm=connect(target), tools=[weather]).run(TOOL_PROMPT)
        return after_tools([call.tool_name for call in reply.tool_calls], str(reply))

    return asyncio.run(run())


def embedding(target: Target) -> str:
    model = OpenAIEmbedding(model=target.embedding_model, api_base=target.v1, api_key=target.key, max_retries=0)
    return describe(model.get_text_embedding(EMBEDDING_INPUT))
