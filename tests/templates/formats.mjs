// A chat request in the other formats, as servers turn them back into it, and as a template gets it.
const isWhole = (chat) =>
  chat.messages.every(
    (message, index) =>
      (message.content !== undefined || message.tool_calls) &&
      !message.reasoning_content &&
      (message.role !== "system" || index === 0) &&
      (message.tool_calls ?? []).every((call) => call.id),
  );

function asMessages({ messages, tools }) {
  const blocks = ({ content, tool_calls: calls = [] }) => [
    ...(content ? [{ type: "text", text: content }] : []),
    ...calls.map(({ id, function: call }) => ({ type: "tool_use", id, name: call.name, input: JSON.parse(call.arguments) })),
  ];
  return {
    system: messages.find(({ role }) => role === "system")?.content,
    tools: tools?.map(({ function: { parameters, ...rest } }) => ({ ...rest, input_schema: parameters })),
    messages: messages
      .filter(({ role }) => role !== "system")
      .map((message) =>
        message.role === "tool"
          ? { role: "user", content: [{ type: "tool_result", tool_use_id: message.tool_call_id, content: message.content }] }
          : { role: message.role, content: message.tool_calls ? blocks(message) : message.content },
      ),
  };
}

function asResponses({ messages, tools }) {
  return {
    tools: tools?.map((tool) => ({ type: "function", ...tool.function })),
    input: messages.flatMap(({ role, content, tool_call_id: id, tool_calls: calls = [] }) =>
      role === "tool"
        ? [{ type: "function_call_output", call_id: id, output: content }]
        : [
            ...(content === null ? [] : [{ role, content }]),
            ...calls.map((call) => ({ type: "function_call", call_id: call.id, ...call.function })),
          ],
    ),
  };
}

export const formats = {
  "chat/completions": (chat) => chat,
  messages: (chat) => isWhole(chat) && asMessages(chat),
  responses: (chat) => isWhole(chat) && asResponses(chat),
};

// Servers parse arguments for the templates that take an object, and give "" for no content to those that need a text.
export function forTemplate({ messages, tools }, { parses, fills }) {
  const call = (sent) =>
    parses && sent.function ? { ...sent, function: { ...sent.function, arguments: JSON.parse(sent.function.arguments) } } : sent;
  return {
    tools,
    add_generation_prompt: true,
    messages: messages.map((message) => ({
      ...message,
      ...(fills && { content: message.content ?? "" }),
      ...(message.tool_calls && { tool_calls: message.tool_calls.map(call) }),
    })),
  };
}
