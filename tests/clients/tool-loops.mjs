// Runs a two-turn tool loop through each JavaScript client, with only base URL, key and model set.
//   npm ci && node tool-loops.mjs http://localhost:8080 KEY MODEL
import assert from "node:assert/strict";
import { createOpenAI } from "@ai-sdk/openai";
import Anthropic from "@anthropic-ai/sdk";
import { HumanMessage } from "@langchain/core/messages";
import { tool as langchainTool } from "@langchain/core/tools";
import { ChatOpenAI } from "@langchain/openai";
import * as agents from "@openai/agents";
import * as ai from "ai";
import OpenAI from "openai";
import { z } from "zod";

const [origin, apiKey, model] = process.argv.slice(2);
const baseURL = `${origin}/v1`;
const question = "What is the weather in Oslo?";
const [name, description, result] = ["weather", "Gives the weather in a city.", "17 degrees and drizzle"];
const schema = z.object({ city: z.string() });
const parameters = {
  type: "object",
  properties: { city: { type: "string" } },
  required: ["city"],
  additionalProperties: false,
};
const openai = new OpenAI({ baseURL, apiKey });
const vercel = createOpenAI({ baseURL, apiKey });
agents.setTracingDisabled(true);
agents.setDefaultOpenAIClient(openai);

async function openaiChat(stream) {
  const request = {
    model,
    messages: [{ role: "user", content: question }],
    tools: [{ type: "function", function: { name, description, parameters } }],
  };
  const ask = async () =>
    (
      await (stream
        ? openai.chat.completions.stream(request).finalChatCompletion()
        : openai.chat.completions.create(request))
    ).choices[0].message;
  const first = await ask();
  request.messages.push(first, { role: "tool", tool_call_id: first.tool_calls[0].id, content: result });
  return (await ask()).content;
}

async function openaiResponses(stream) {
  const ask = request => (stream ? openai.responses.stream(request).finalResponse() : openai.responses.create(request));
  const tools = [{ type: "function", name, description, parameters }];
  const first = await ask({ model, input: question, tools });
  const input = [{ type: "function_call_output", call_id: first.output.at(-1).call_id, output: result }];
  return (await ask({ model, previous_response_id: first.id, input, tools })).output.at(-1).content[0].text;
}

async function anthropicMessages(stream) {
  const { messages } = new Anthropic({ baseURL: origin, apiKey });
  const request = {
    model,
    max_tokens: 1024,
    messages: [{ role: "user", content: question }],
    tools: [{ name, description, input_schema: parameters }],
  };
  const ask = async () => (await (stream ? messages.stream(request).finalMessage() : messages.create(request))).content;
  const content = await ask();
  request.messages.push(
    { role: "assistant", content },
    { role: "user", content: [{ type: "tool_result", tool_use_id: content.at(-1).id, content: result }] },
  );
  return (await ask())[0].text;
}

async function vercelLoop(chosen, stream) {
  const tools = { [name]: ai.tool({ description, inputSchema: schema, execute: async () => result }) };
  return (
    await (stream ? ai.streamText : ai.generateText)({
      model: chosen,
      prompt: question,
      tools,
      stopWhen: ai.stepCountIs(2),
    })
  ).text;
}

async function langchainLoop(stream) {
  const weather = langchainTool(async () => result, { name, description, schema });
  const chat = new ChatOpenAI({ model, apiKey, configuration: { baseURL } }).bindTools([weather]);
  const messages = [new HumanMessage(question)];
  // Not `streaming: true`, with which LangChain downloads a tokenizer.
  const ask = async () => {
    let whole;
    for await (const piece of stream ? await chat.stream(messages) : [await chat.invoke(messages)])
      whole = whole?.concat(piece) ?? piece;
    return whole;
  };
  messages.push(await ask());
  messages.push(await weather.invoke(messages[1].tool_calls[0]));
  return (await ask()).text;
}

async function agentsLoop(stream) {
  const agent = new agents.Agent({
    name: "Forecaster",
    model,
    tools: [agents.tool({ name, description, parameters: schema, execute: async () => result })],
  });
  const run = await agents.run(agent, question, { stream });
  await run.completed;
  return run.finalOutput;
}

const clients = {
  "openai, chat": openaiChat,
  "openai, responses": openaiResponses,
  "@anthropic-ai/sdk": anthropicMessages,
  "ai, responses": stream => vercelLoop(vercel(model), stream),
  "ai, chat": stream => vercelLoop(vercel.chat(model), stream),
  "@langchain/openai": langchainLoop,
  "@openai/agents": agentsLoop,
};

for (const [client, loop] of Object.entries(clients)) {
  for (const stream of [false, true]) {
    assert.match(await loop(stream), /17/, client);
    console.log(`ok ${client}, ${stream ? "streamed" : "plain"}`);
  }
}
