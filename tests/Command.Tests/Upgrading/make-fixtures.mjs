// Drives a release over HTTP on each store, kills it with a call running, and saves what it left and what it last said.
// scripts/make-upgrade-fixtures calls it with the release's minter.dll, the folder to fill, and a folder for scratch.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

const [dll, out, scratch] = process.argv.slice(2);
const { MINTER_TEST_REDIS: redis, MINTER_TEST_POSTGRES: postgres, MINTER_TEST_POSTGRES_BIN: postgresBin } = process.env;
const providerKeys = { UPSTREAM_API_KEY: "fixture-provider-key", OPENROUTER_MANAGEMENT_KEY: "fixture-management-key" };
const hex = bytes => randomBytes(bytes).toString("hex");
const save = (name, value) =>
  writeFileSync(`${out}/${name}`, typeof value === "string" ? value : `${JSON.stringify(value, null, 1)}\n`);
const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8" });

const workshops = {
  lab: `
slug: lab
name: Agents lab
upstream:
  base_url: PROVIDER
  budget_usd: 2
  models:
    - {id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}
    - {id: n, price_in_per_mtok: 2, price_out_per_mtok: 20}
  guardrail: {cap_usd: 100, max_keys: 20}
`,
  hack: `
slug: hack
name: Hackathon
openrouter:
  mode: mint
  base_url: PROVIDER
  budget_usd: 5
  models:
    - {id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}
  guardrail: {cap_usd: 50}
`,
};

/** Answers chat and OpenRouter's key management, and never answers the user "stall". */
async function startProvider() {
  const keys = [];
  const routes = {
    "POST /chat/completions": () => ({
      choices: [{ message: { content: "Hello" } }],
      usage: { prompt_tokens: 10, completion_tokens: 20, prompt_tokens_details: { cached_tokens: 4 } },
    }),
    "POST /keys": ({ name }) => ({
      key: `minted-fixture-${hex(16)}`,
      data: keys[keys.push({ hash: hex(16), name, usage: 0.25 }) - 1],
    }),
    "GET /keys": () => ({ data: keys }),
    "GET /guardrails": () => ({ data: [] }),
    "POST /guardrails": () => ({ data: { id: "rail" } }),
    "PATCH /guardrails/rail": () => ({ data: { id: "rail" } }),
    "GET /guardrails/rail/assignments/keys": () => ({ data: keys.map(key => ({ key_hash: key.hash })) }),
    "POST /guardrails/rail/assignments/keys": body => ({ assigned_count: body.key_hashes.length }),
  };
  const server = createServer(async (request, response) => {
    const body = request.method === "GET" ? {} : await json(request);
    if (body.user === "stall") return server.emit("stalled");
    response.end(JSON.stringify(routes[`${request.method} ${request.url.replace(/^\/v1|\?.*/g, "")}`](body)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}

async function startMinter(folder, provider, variables) {
  mkdirSync(`${folder}/workshops`, { recursive: true });
  for (const [slug, yaml] of Object.entries(workshops)) {
    writeFileSync(
      `${folder}/workshops/${slug}.yaml`,
      yaml.replace("PROVIDER", `http://127.0.0.1:${provider.address().port}/v1`),
    );
  }
  const child = spawn("dotnet", [dll, "serve", "--urls", "http://127.0.0.1:0"], {
    cwd: folder,
    env: { ...process.env, ...variables },
  });
  process.on("exit", () => child.kill("SIGKILL"));
  let printed = "";
  child.stdout.on("data", text => (printed += text));
  child.stderr.pipe(process.stderr);
  while (!printed.includes("Listening on")) {
    if (child.exitCode !== null) throw new Error(`The release did not start: ${printed}`);
    await sleep(100);
  }
  return {
    child,
    url: printed.match(/Listening on (\S+)/)[1],
    rootKey: variables.MINTER_ADMIN_KEY ?? printed.match(/once: (\S+)/)[1],
  };
}

/** Keeps cookies, follows redirects and sends forms with their token. */
function browser(url) {
  const cookies = new Map();
  const cookie = () => [...cookies.values()].join("; ");
  async function open(path, body) {
    const response = await fetch(url + path, {
      method: body ? "POST" : "GET",
      body,
      redirect: "manual",
      headers: { cookie: cookie() },
    });
    for (const line of response.headers.getSetCookie()) cookies.set(line.split("=")[0], line.split(";")[0]);
    if (response.status >= 400) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response.headers.has("location") ? open(response.headers.get("location")) : response.text();
  }
  async function send(page, action, fields) {
    const form_token = (await open(page)).match(/name="form_token" value="([^"]+)"/)[1];
    return open(action, new URLSearchParams({ form_token, ...fields }));
  }
  return { open, send, cookie };
}

const textOf = (html, id) => html.match(new RegExp(`id="${id}"[^>]*>([^<]+)<`))[1];

async function runEvent(folder, variables) {
  const provider = await startProvider();
  const { child, url, rootKey } = await startMinter(folder, provider, variables);
  async function api(request, body, key = rootKey, headers = {}) {
    const [method, path] = request.split(" ");
    headers.authorization = `Bearer ${key}`;
    const response = await fetch(url + path, { method, body: body && JSON.stringify(body), headers });
    if (!response.ok) throw new Error(`${request} answered ${response.status}: ${await response.text()}`);
    return response.json();
  }
  const chat = (key, user) =>
    api("POST /v1/chat/completions", { model: "m", user, messages: [{ role: "user", content: "hi" }] }, key);

  const organizer = browser(url);
  await organizer.send("/admin/sign-in", "/admin/sign-in", { key: rootKey });
  const scriptKey = textOf(
    await organizer.send("/admin/admin-keys", "/admin/admin-keys", { name: "Export", scope: "read" }),
    "admin-key",
  );
  const claims = [];
  for (const slug of Object.keys(workshops)) {
    const [attendee, code] = [browser(url), textOf(await organizer.open(`/admin/w/${slug}/controls`), "room-code")];
    let page = await attendee.send(`/w/${slug}`, `/w/${slug}`, {
      email: "zoe@example.org",
      name: "Zoë",
      opt_in: "yes",
      code,
    });
    while (!page.includes('id="api-key"')) page = await attendee.open(`/w/${slug}/key`);
    claims.push({ slug, code, cookie: attendee.cookie(), key: textOf(page, "api-key") });
  }

  const creation = {
    workshop: "lab",
    name: "Every field",
    limit_usd: 1.5,
    reset: "weekly",
    expires_at: "2099-01-01T00:00:00Z",
    allowed_models: ["m"],
    rate_limit: { rpm: 50, tpm: 60000, rpd: 700, concurrent: 8 },
    key_prefix: "ci",
  };
  const made = await api("POST /api/v1/keys", creation, rootKey, { "idempotency-key": "fixture" });
  const others = {};
  for (const name of ["revoked", "rotated", "disabled"]) {
    others[name] = await api("POST /api/v1/keys", { workshop: "lab", name });
    await chat(others[name].key);
  }
  await api(`DELETE /api/v1/keys/${others.revoked.id}`);
  await api(`PATCH /api/v1/keys/${others.disabled.id}`, { disabled: true });
  const rotated = await api(`POST /api/v1/keys/${others.rotated.id}/rotate`);
  await api("POST /api/v1/keys", { workshop: "hack", name: "Minted for a script" });
  await api("POST /api/v1/workshops/hack/sync");
  await organizer.send("/admin/w/lab/controls", "/admin/w/lab/top-up", { amount: "0.5" });
  await chat(claims[0].key);
  const answers = { "/api/v1/requests": await api("GET /api/v1/requests?workshop=lab") };
  save("openapi.json", await api("GET /api/v1/openapi.json"));

  // These are read without a flush, and quickly the second time, so the last call is still on its way to the database at the kill.
  async function readStandings() {
    for (const path of ["/api/v1/keys?status=all", "/api/v1/workshops", "/api/v1/admin-keys"])
      answers[path] = await api(`GET ${path}`);
  }
  await readStandings();
  chat(claims[0].key, "stall").catch(() => {});
  await once(provider, "stalled");
  await chat(made.key);
  await readStandings();
  child.kill("SIGKILL");
  await once(child, "exit");
  provider.close().closeAllConnections();

  const calls = {
    [claims[0].key]: "ok",
    [made.key]: "ok",
    [rotated.key]: "ok",
    [others.rotated.key]: "key_revoked",
    [others.revoked.key]: "key_revoked",
    [others.disabled.key]: "key_disabled",
  };
  return {
    at: new Date(),
    variables,
    workshops,
    rootKey,
    scriptKey,
    claims,
    creation,
    createdKey: made.key,
    calls,
    answers,
  };
}

/** Each Redis key as the commands that make it, with every word in hex. Unlike a dump, any version of Redis loads that. */
const redisCommands = () =>
  JSON.parse(
    run(
      "redis-cli",
      "-u",
      redis,
      "eval",
      `
  local commands = {}
  local function add(...)
    local words = { ... }
    for at, word in ipairs(words) do words[at] = word:gsub('.', function(byte) return ('%02x'):format(byte:byte()) end) end
    commands[#commands + 1] = table.concat(words, ' ')
  end
  for _, key in ipairs(redis.call('KEYS', '*')) do
    if redis.call('TYPE', key).ok == 'hash' then
      for _, field in ipairs(redis.call('HKEYS', key)) do add('HSET', key, field, redis.call('HGET', key, field)) end
    else
      for _, entry in ipairs(redis.call('XRANGE', key, '-', '+')) do add('XADD', key, entry[1], unpack(entry[2])) end
    end
  end
  return cjson.encode(commands)`,
      "0",
    ),
  );

const commands = ["", "demo", "init", "check", "serve", "audit", "backup"];
save(
  "help.json",
  Object.fromEntries(commands.map(name => [name, run("dotnet", dll, ...[name, "--help"].filter(Boolean))])),
);

save("embedded.json", await runEvent(`${scratch}/embedded`, providerKeys));
run("tar", "-czf", `${out}/data.tar.gz`, "--owner=0", "--group=0", "-C", `${scratch}/embedded`, "data");

const secrets = { MINTER_ADMIN_KEY: `fixture-${hex(16)}`, MINTER_SECRET: `fixture-${hex(16)}` };
const shared = await runEvent(`${scratch}/shared`, {
  ...providerKeys,
  ...secrets,
  MINTER_REDIS: redis,
  MINTER_POSTGRES: postgres,
});
save("shared.json", { ...shared, variables: { ...providerKeys, ...secrets } });
const dump = run(`${postgresBin}/pg_dump`, "--no-owner", "--inserts", postgres);
save("postgres.sql", dump.replace(/^(--|\\|SET ).*\n/gm, "").replace(/\n{2,}/g, "\n"));
const state = redisCommands();
if (!state.some(command => command.startsWith(Buffer.from("XADD").toString("hex"))))
  throw new Error("No usage was waiting. Run it again.");
save("redis.json", state);
