// Prompts that templates and tokenizers lengthen most. Each case is a list of turns of one key, in the chat format.
const user = (content) => ({ role: "user", content });
const system = (content) => ({ role: "system", content });
const answer = (content) => ({ role: "assistant", content });
const result = (content) => ({ role: "tool", tool_call_id: "call12345", content });
const call = (args, name = "f") => ({ id: "call12345", type: "function", function: { name, arguments: args } });
const calls = (list, content = null) => ({ role: "assistant", content, tool_calls: list });
const tool = (parameters, name = "f") => ({ type: "function", function: { name, description: "", parameters } });
const object = (properties) => ({ type: "object", properties });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const named = (count, value) => Object.fromEntries(times(count, (index) => [index.toString(36), value]));
const nested = (depth, inner) => (depth === 0 ? inner : [nested(depth - 1, inner)]);

const tools = [tool(object({}))];
const hi = user("hi");
const offering = (...offered) => [{ messages: [hi], tools: offered }];
const calling = (args, content = "ok") => [{ messages: [hi, calls([call(args)]), result(content)], tools }];

export function cases(seed) {
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  const pick = (list) => list[random(list.length)];

  // Nearly a token for each byte, in every tokenizer.
  const dense = (bytes) => times(bytes / 2, () => `${random(10)}${pick([..." ;!"])}`).join("");
  const grid = (size) => times(size, () => times(size, () => random(10)));
  const values = {
    "a grid of digits": JSON.stringify(grid(100)),
    "deep lists": JSON.stringify(nested(100, grid(20))),
    exponents: `[${times(600, () => pick(["1e15", "9e20", "1E+20", "1e-6"]))}]`,
    "empty elements": JSON.stringify(times(1500, () => pick([[], {}, ""]))),
    escapes: JSON.stringify(times(1500, () => pick([..."<>&'\x7f\b\"\\é中😀"])).join("")),
  };
  const list = [];
  const add = (kind, turns) => list.push({ kind, turns });

  for (const [kind, json] of Object.entries(values)) {
    add(kind, calling(`{"a":${json}}`));
    add(kind, calling("{}", json));
    add(kind, offering(tool(object({ a: { type: "array", default: JSON.parse(json) } }))));
  }

  add("tags", calling(JSON.stringify(named(600, 1))));
  add("tags", offering(tool(object(named(600, {})))));
  add("tags", offering(tool(object(named(400, { type: "array", description: "" })))));
  add("repeats", calling(JSON.stringify({ [dense(4000)]: 1 })));
  add("repeats", offering(tool(object({ [dense(4000)]: { type: "string", description: "" } }))));
  add("repeats", offering(tool(object({ a: { type: "string", description: dense(4000) } }))));
  add("repeats", offering(tool(object({ a: { type: "string", description: "1\n".repeat(2000) } }))));
  add("repeats", [{ messages: [hi, calls([call("{}", dense(400))]), ...times(50, () => result(""))], tools }]);
  add("repeats", [
    {
      messages: times(21, (index) => (index % 2 ? answer("1") : hi)),
      tools: [{ type: "function", function: { name: "f", description: dense(2000), parameters: object({}) } }],
    },
  ]);
  add("markup", [{ messages: times(201, (index) => (index % 2 ? answer("1") : user(""))) }]);
  add("markup", [{ messages: [hi, ...times(300, () => ({ role: "tool" }))] }]);
  add("markup", [{ messages: [hi, ...times(300, () => ({}))] }]);
  add("markup", [{ messages: [hi, calls([call("{}")]), ...times(200, () => ({ role: "tool", content: "" }))], tools }]);
  add("markup", [{ messages: [hi, calls(times(300, () => ({ function: { name: "", arguments: "{}" } })), "")], tools }]);
  add("markup", [{ messages: [hi, calls(times(300, () => ({})), "")], tools }]);
  add("markup", offering(...times(300, () => ({ function: { name: "" } }))));

  const all = times(0x1f300, (point) => (point >= 0xd800 && point < 0xe000 ? "" : String.fromCodePoint(point)));
  const growing = all.filter((letter) => Buffer.byteLength(letter.normalize("NFKC")) > Buffer.byteLength(letter));
  const texts = ["\ufdfa".repeat(10000), growing.join(""), "\u{1d160}\u0344\u01d6\u0323".repeat(300), " 1<s>\u{10fffd}".repeat(500)];
  for (const text of texts) add("letters", [{ messages: [user(text)] }]);
  add("letters", calling(`{"a":"${"\\ufdfa ".repeat(1000)}"}`));

  // What one turn leaves out, the next brings back.
  const big = () => dense(5000);
  const loop = (words, output) => [hi, calls([call("{}")], words), result(output)];
  const talk = (start, first, second) => add("conversations", [first, second].map((end) => ({ messages: [...start, ...end], tools })));
  talk([system(big()), ...loop(null, "1")], [], [answer("1"), user("1")]);
  talk([system(big()), hi, answer("1")], [], [user("1")]);
  talk([system(big()), hi], [system("1")], []);
  talk(loop(big(), "1"), [answer("1"), user("1")], []);
  talk(loop(null, big()), [answer("1"), user("1")], []);
  talk([hi, answer(`<think>${big()}</think>1`)], [user("1")], []);
  talk([hi, { ...calls([call("{}")], ""), reasoning_content: big() }, result("1")], [user("1")], []);
  const large = [tool(object({ a: { type: "string", description: big() } }))];
  add("conversations", [[system("1")], [system("1"), hi]].map((messages) => ({ messages, tools: large })));

  const steps = [
    () => [answer(pick(["1", dense(1500), `<think>${dense(1500)}</think>1`]))],
    () => [answer("1"), user(pick(["1", dense(1500), "\ufdfa".repeat(100)]))],
    () => [calls([call(JSON.stringify({ a: grid(12) }))], pick([null, dense(1500)])), result(dense(1000))],
  ];
  let messages = [system(big()), user(dense(100))];
  const turns = times(16, () => {
    if (messages.length > 8 || random(4) === 0) messages = messages.slice(0, 2 + random(messages.length - 1));
    else messages = [...messages, ...pick(steps)()];
    return { messages, tools };
  });
  add("conversations", turns);
  return { list, texts };
}
