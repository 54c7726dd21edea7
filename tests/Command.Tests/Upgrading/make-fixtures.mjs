// Drives a release over HTTP on each store, kills it with a call running, and saves what it left and what it last said.
// scripts/make-upgrade-fixtures calls it with the release's minter.dll, the folder to fill, which has the release's workshop
// schema already, and a folder for scratch.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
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

// Groups, rosters, adjustments, alerts, seen prices and top-ups that can be undone all came with stored format 2.
if (readFileSync(`${out}/workshop.schema.json`, "utf8").includes("group_budget_usd")) {
  workshops.course = `
slug: course
name: Spring course
upstream:
  base_url: PROVIDER
  budget_usd: 2
  models:
    - {id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}
    - {id: u, price_in_per_mtok: 1, price_out_per_mtok: 10}
    - {id: six-dollars, price_in_per_mtok: 0, price_out_per_mtok: 0, price_per_request: 6}
  guardrail: {cap_usd: 100, max_keys: 20}
`;
}

/** Answers chat and OpenRouter's key management. It never answers the user "stall", and bills the model "u" at twice the file's price. */
async function startProvider() {
  const keys = [];
  const routes = {
    "POST /chat/completions": ({ model }) => ({
      choices: [{ message: { content: "Hello" } }],
      usage: {
        prompt_tokens: 10,
        completion_tokens: 20,
        prompt_tokens_details: { cached_tokens: 4 },
        cost: model === "u" ? 0.00042 : undefined,
      },
    }),
    "POST /keys": ({ name }) => ({
      key: `minted-fixture-${hex(16)}`,
      data: keys[keys.push({ hash: hex(16), name, usage: 0.25 }) - 1],
    }),
    "GET /keys": () => ({ data: keys }),
    "GET /credits": () => ({ data: { total_credits: 500, total_usage: 20 } }),
    "GET /activity": () => ({ data: [{ model: "m", usage: 0.5 }] }),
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

/** Takes alerts of spend, and fails all others. */
async function startWebhook() {
  const alerts = [];
  const server = createServer(async (request, response) => {
    const { type, text } = await json(request);
    alerts.push({ id: request.headers["webhook-id"], type, text });
    response.writeHead(type === "workshop.spend" ? 200 : 503).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  async function next(type) {
    for (let tries = 0; tries < 600; tries++) {
      const alert = alerts.find(alert => alert.type === type);
      if (alert) return alert;
      await sleep(100);
    }
    throw new Error(`No ${type} alert arrived.`);
  }
  return { server, next, url: `http://127.0.0.1:${server.address().port}` };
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

/** Leaves the course full, with its group Red spent, a top-up to undo, a seen price, one alert delivered and one waiting. */
async function runCourse(api, chat, organizer, webhook) {
  const course = "/api/v1/workshops/course";
  const roster = "email,name,group,budget\nada@example.org,Ada,Red,8\nben@example.org,Ben,Blue,\ncy@example.org,Cy,Blue,3\n";
  await api(`PUT ${course}/roster`, roster);
  await api(`PATCH ${course}`, { cap_usd: 10, budget_usd: 5, max_keys: 3, ends_at: "2099-01-01T00:00:00Z" });
  const code = textOf(await organizer.open("/admin/w/course/controls"), "room-code");
  const ada = await api(`POST ${course}/claims`, { email: "ada@example.org", code });
  const ben = await api(`POST ${course}/claims`, { email: "ben@example.org", code });

  await chat(ben.key, "ben", "u");
  await chat(ada.key, "ada", "six-dollars");
  await api(`PUT ${course}/groups/Red`, { limit_usd: 6 });
  await webhook.next("workshop.spend");

  const tutor = await api("POST /api/v1/keys", { workshop: "course", name: "Tutor" });
  const waitingAlert = await webhook.next("workshop.full");
  await organizer.send("/admin/w/course/controls", "/admin/w/course/top-up", { amount: "2" });
  await api(`PATCH /api/v1/keys/${tutor.id}`, { limit_usd: 4 });

  const keys = Object.entries({ ada, ben, tutor }).map(([name, { id, key }]) => [name, { id, key }]);
  return { code, keys: Object.fromEntries(keys), waitingAlert };
}

async function runEvent(folder, variables) {
  const provider = await startProvider();
  const webhook = await startWebhook();
  const { child, url, rootKey } = await startMinter(folder, provider, { ...variables, MINTER_WEBHOOK_URL: webhook.url });
  async function api(request, body, key = rootKey, headers = {}) {
    const [method, path] = request.split(" ");
    headers.authorization = `Bearer ${key}`;
    const response = await fetch(url + path, { method, body: typeof body === "object" ? JSON.stringify(body) : body, headers });
    if (!response.ok) throw new Error(`${request} answered ${response.status}: ${await response.text()}`);
    return response.json();
  }
  const chat = (key, user, model = "m") =>
    api("POST /v1/chat/completions", { model, user, messages: [{ role: "user", content: "hi" }] }, key);

  const organizer = browser(url);
  await organizer.send("/admin/sign-in", "/admin/sign-in", { key: rootKey });
  const scriptKey = textOf(
    await organizer.send("/admin/admin-keys", "/admin/admin-keys", { name: "Export", scope: "read" }),
    "admin-key",
  );
  const claims = [];
  for (const slug of ["lab", "hack"]) {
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

  const course = workshops.course && (await runCourse(api, chat, organizer, webhook));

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
  for (const path of course ? ["/api/v1/workshops/course/roster", "/api/v1/workshops/course/groups"] : [])
    answers[path] = await api(`GET ${path}`);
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
  webhook.server.close().closeAllConnections();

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
    course,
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
