// The key page: the choice of snippet, "Try it", and models and notices that come and go.
// It uses say(), patch() and refresh() of site.js.
"use strict";

const model = document.getElementById("model");
const promptField = document.getElementById("prompt");
const answer = document.getElementById("answer");
const cancel = document.getElementById("cancel");
const cost = document.getElementById("cost");

let running = null;

// One pattern serves every language of the snippets. The text stays as it is, so copying is not affected.
const tokens = new RegExp(
  [
    /(?<comment>(?<=^|\s)(?:#|\/\/) .*)/,
    /(?<string>"(?:[^"\\\n]|\\.)*"|'[^'\n]*')/,
    /(?<keyword>\b(?:import|from|def|const|var|using|new|await|export|for|foreach|in|of|if|print|curl|true|false|True|False)\b(?![-:]))/,
    /(?<name>\$?\b[A-Z][A-Z0-9]*_[A-Z0-9_]+\b)/,
  ].map(part => part.source).join("|"),
  "gm",
);

function highlight(code) {
  if (code.childElementCount > 0) return;
  const [text, parts] = [code.textContent, []];
  let done = 0;
  for (const { 0: token, index, groups } of text.matchAll(tokens)) {
    const className = Object.keys(groups).find(kind => groups[kind]);
    parts.push(text.slice(done, index), Object.assign(document.createElement("span"), { className, textContent: token }));
    done = index + token.length;
  }
  code.replaceChildren(...parts, text.slice(done));
}

function showSnippets(card, wanted = card.querySelector(".pills [aria-pressed=true]")?.dataset.language) {
  const snippets = [...card.querySelectorAll(".snippet")];
  const offered = snippets.filter(snippet => snippet.dataset.model === model.value);
  const shown = (offered.find(snippet => snippet.dataset.language === wanted) ?? offered[0])?.dataset.language;
  card.hidden = offered.length === 0;
  for (const snippet of snippets) snippet.hidden = !offered.includes(snippet) || snippet.dataset.language !== shown;
  card.querySelectorAll(".snippet:not([hidden]) code").forEach(highlight);
  for (const pill of card.querySelectorAll(".pills button")) {
    pill.hidden = !offered.some(snippet => snippet.dataset.language === pill.dataset.language);
    pill.setAttribute("aria-pressed", pill.dataset.language === shown);
  }
}

async function post(path, body) {
  const response = await fetch(`${document.body.dataset.root}/v1${path}`, {
    method: "POST",
    headers: {
      Authorization: `Bearer ${document.getElementById("api-key").textContent}`,
      "Content-Type": "application/json",
    },
    body: JSON.stringify({ model: model.value, ...body }),
    credentials: "omit",
    signal: running.signal,
  });
  cost.dataset.request = response.headers.get("x-minter-request-id");
  if (response.ok) return response;
  const refusal = await response.json().catch(() => null);
  throw new Error(refusal?.error?.message ?? `The call failed with status ${response.status}.`);
}

async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    for (const line of lines) if (/^data: ?\{/.test(line)) yield JSON.parse(line.slice("data:".length));
  }
}

const trials = {
  async Chat(content) {
    let text = "";
    let isCut = false;
    const response = await post("/chat/completions", { messages: [{ role: "user", content }], stream: true, max_tokens: 2048 });
    for await (const event of events(response)) {
      if (event.error) throw new Error(event.error.message);
      text += event.choices?.[0]?.delta?.content ?? "";
      isCut ||= event.choices?.[0]?.finish_reason === "length";
      if (text) answer.textContent = text;
    }
    if (text && isCut) answer.append("\n\n(The answer ends here, at the output limit of this trial.)");
    if (!text)
      answer.textContent =
        "Your key works, but the model wrote no text. It may have used its whole limit on reasoning.";
  },

  async Embedding(input) {
    const { embedding } = (await (await post("/embeddings", { input })).json()).data[0];
    answer.textContent = `${embedding.length} dimensions: ${embedding
      .slice(0, 5)
      .map(value => value.toFixed(4))
      .join(", ")}, …`;
  },

  async Image(prompt) {
    const { b64_json: bytes, url } = (await (await post("/images/generations", { prompt })).json()).data[0];
    const image = bytes ? `data:image/png;base64,${bytes}` : url;
    answer.replaceChildren(
      /^https?:/.test(image)
        ? Object.assign(document.createElement("a"), { href: image, target: "_blank", textContent: "Open the image" })
        : Object.assign(new Image(), { src: image, alt: prompt }),
    );
  },
};

const trial = () => trials[model.selectedOptions[0]?.dataset.kind];

function showTrial() {
  if (!promptField) return;
  for (const part of document.querySelectorAll("[data-trial]")) part.hidden = !trial();
  document.getElementById("no-trial").hidden = Boolean(trial());
}

// Refusals mark code with backticks.
const withCode = text =>
  text.split(/`([^`]+)`/).map((part, index) => index % 2 ? Object.assign(document.createElement("code"), { textContent: part }) : part);

function describe(failure) {
  if (running.signal.aborted) return "Cancelled. If the model had begun, the call is still charged.";
  return failure instanceof TypeError ? "The call broke off. Check your connection and try again." : failure.message;
}

async function tryIt(event) {
  event.preventDefault();
  if (running || !trial()) return;
  running = new AbortController();
  cancel.hidden = false;
  Object.assign(answer, { hidden: false, textContent: "Waiting for the model…" }).classList.remove("error");
  answer.setAttribute("aria-busy", true);
  cost.textContent = cost.dataset.request = "";
  try {
    await trial()(promptField.value);
  } catch (failure) {
    answer.replaceChildren(...withCode(describe(failure)));
    answer.classList.toggle("error", !running.signal.aborted);
  }
  running = null;
  if (document.activeElement === cancel) promptField.focus();
  cancel.hidden = true;
  answer.setAttribute("aria-busy", false);
  say(answer.textContent);
  refresh();
}

function showCost() {
  const charged = cost && document.getElementById(cost.dataset.request)?.lastElementChild;
  if (charged) cost.textContent = `That call cost ${charged.textContent}.`;
}

const offerEdition = page => page.getElementById("obstacle")?.dataset.offerEdition;
let shownOffer = offerEdition(document);

// The live parts say when the models have changed. What was typed, chosen and answered stays.
async function followOffer() {
  if (offerEdition(document) === shownOffer) return;
  const page = new DOMParser().parseFromString(await (await fetch(location.pathname)).text(), "text/html");
  if (!offerEdition(page)) return;
  const chosen = model.value;
  const tabs = [...document.querySelectorAll(".card:has(> .pills)")].map(card => [card.id, card.querySelector("[aria-pressed=true]")]);
  const languages = new Map(tabs.map(([id, pill]) => [id, pill?.dataset.language]));
  for (const fresh of page.querySelectorAll("[data-offer]")) patch(document.getElementById(fresh.id), fresh);
  model.selectedIndex = Math.max(0, [...model.options].findIndex(option => option.value === chosen));
  for (const card of document.querySelectorAll(".card:has(> .pills)")) showSnippets(card, languages.get(card.id));
  showTrial();
  shownOffer = offerEdition(page);
}

function followModel() {
  for (const card of document.querySelectorAll(".card:has(> .pills)")) showSnippets(card);
  showTrial();
  if (promptField && [...model.options].some(option => option.dataset.prompt === promptField.value))
    promptField.value = model.selectedOptions[0].dataset.prompt;
}

let readNotice = document.getElementById("room-notice")?.textContent;

// Most people sit at the snippets, far below the notice. Scrolling there for them would move what they are about to tap.
function pointToNewNotice() {
  const notice = document.getElementById("room-notice");
  const box = notice?.getBoundingClientRect();
  if (!notice || (box.top > -1 && box.top < innerHeight - box.height / 2)) readNotice = notice?.textContent;
  document.getElementById("new-notice").hidden = readNotice === notice?.textContent;
}

document.addEventListener("refreshed", pointToNewNotice);
addEventListener("scroll", pointToNewNotice);

if (model) {
  document.getElementById("try")?.addEventListener("submit", tryIt);
  cancel?.addEventListener("click", () => running.abort());
  document.getElementById("snippets").addEventListener("click", ({ target }) => {
    if (target.matches(".pills button")) showSnippets(target.closest(".card"), target.dataset.language);
  });
  document.addEventListener("refreshed", showCost);
  // If the page cannot be fetched just now, the next refresh tries again.
  document.addEventListener("refreshed", () => followOffer().catch(() => {}));
  model.addEventListener("change", followModel);
  // Going back restores the chosen model without a change event.
  addEventListener("pageshow", followModel);
}
