// What every page has: local times, copy buttons, guarded forms and live regions. Pages work without it.
"use strict";

const say = text => { document.getElementById("spoken").textContent = text; };

// Times

const clock = { hour: "numeric", minute: "2-digit" };
const day = { day: "numeric", month: "short" };

function timeFormat(style, moment) {
  const now = new Date();
  const year = moment.getFullYear() === now.getFullYear() ? {} : { year: "numeric" };
  const timeZoneName = { full: "short", named: "long" }[style];
  if (timeZoneName) return { weekday: "short", ...day, ...year, ...clock, timeZoneName };
  if (moment.toDateString() !== now.toDateString()) return { ...day, ...year, ...clock };
  return style === "short" ? { ...clock, second: "2-digit" } : clock;
}

function localizeTimes(root) {
  for (const time of root.querySelectorAll("time[data-style]")) {
    const moment = new Date(time.dateTime);
    time.textContent = moment.toLocaleString(undefined, timeFormat(time.dataset.style, moment));
  }
}

localizeTimes(document);

// A field marked data-utc is shown in the reader's time zone, and sent with its offset on the day that was chosen.
for (const field of document.querySelectorAll("input[data-utc]")) {
  const moment = new Date(`${field.defaultValue}Z`);
  if (field.value) field.value = new Date(moment - moment.getTimezoneOffset() * 60000).toISOString().slice(0, 16);
  field.defaultValue = field.value;
  field.labels[0].querySelector("[data-zone]").textContent = "(your time)";
  field.form.addEventListener("submit", () => {
    // An hour comes twice when the clocks go back, so a time that was left alone keeps the offset that it had.
    const minutes = -(field.value === field.defaultValue ? moment : new Date(field.value)).getTimezoneOffset();
    field.form.elements[`${field.name}.offset`].value =
      field.value && (minutes < 0 ? "-" : "+") + new Date(Math.abs(minutes) * 60000).toISOString().slice(11, 16);
  });
}

// The address

// Behind a proxy the server can only guess where the browser is.
const addressNotice = document.getElementById("address-notice");
if (addressNotice) {
  const [given, opened] = [new URL(document.body.dataset.address), location.origin + document.body.dataset.root];
  const isLoopback = ({ hostname }) => /^(localhost|127\.[0-9.]+|\[::1\])$/.test(hostname);
  const isLocal = isLoopback(location) && !isLoopback(given);
  addressNotice.hidden = given.origin === location.origin;
  addressNotice.classList.toggle("warning", !isLocal);
  addressNotice.querySelector("[data-opened]").textContent = opened;
  addressNotice.querySelector("[data-adopt]")?.toggleAttribute("hidden", isLocal);
  addressNotice.querySelector("[name=address]")?.setAttribute("value", opened);
}

// Copying

async function copy(source) {
  try {
    await navigator.clipboard.writeText(source.textContent);
    return true;
  } catch {
    // Plain http has no navigator.clipboard. If this fails too, the text is left selected.
    getSelection().selectAllChildren(source);
    const copied = document.execCommand("copy");
    if (copied) getSelection().removeAllRanges();
    return copied;
  }
}

document.addEventListener("click", async event => {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  button.textContent = await copy(document.getElementById(button.dataset.copy)) ? "Copied" : "Selected";
  say(button.textContent);
  setTimeout(() => { button.textContent = "Copy"; }, 2000);
});

// Forms

const sentAt = new WeakMap();
let lastSentAt = 0;

function isEdited(field) {
  if (field.options) return field.selectedIndex !== Math.max(0, [...field.options].findIndex(option => option.defaultSelected));
  return field.type === "checkbox" ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
}

// An organizer's page has several forms, and sending one would silently drop what was typed in another.
function questionAbout(form) {
  const others = document.querySelectorAll(".wide form[method=post] :is(input:not([type=hidden]), select)");
  const unsaved = [...others].some(field => field.form !== form && isEdited(field));
  return [form.dataset.confirm, unsaved && "What you typed elsewhere on this page is not saved, and will be lost. Go on?"]
    .filter(Boolean).join("\n\n");
}

// Back cannot return to a form's answer without sending the form again, so it returns to the form's page.
function leaveFormPageInHistory() {
  if (document.body.dataset.formPage) history.replaceState(null, "", document.body.dataset.formPage);
}

document.addEventListener("submit", event => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  // A second click would hide the first one's answer. The guard lapses, in case the first try never arrived.
  const isRepeat = Date.now() - (sentAt.get(form) ?? 0) < 5000;
  const question = questionAbout(form);
  if (isRepeat || (question && !confirm(question))) return event.preventDefault();
  sentAt.set(form, lastSentAt = Date.now());
  leaveFormPageInHistory();
});

document.addEventListener("click", event => event.target.closest("a[href]") && leaveFormPageInHistory());

// Some browsers keep a page as it was for Back, with its old notice and figures.
addEventListener("pageshow", event => event.persisted && location.replace(location.pathname + location.search));

document.addEventListener("click", event => event.target.closest("[data-print]") && print());

// Live regions

// Changes only what differs, so that focus, selection and scroll position stay.
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  if (shown.nodeName !== fresh.nodeName || shown.id !== fresh.id) return shown.replaceWith(fresh);
  if (shown.nodeType !== Node.ELEMENT_NODE) return void (shown.nodeValue = fresh.nodeValue);
  if (shown.nodeName === "DETAILS") fresh.open = shown.open;
  for (const name of shown.getAttributeNames()) if (!fresh.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  if (shown.hasAttribute("data-steady")) keepPlaces(shown, fresh);
  const [before, after] = [[...shown.childNodes], [...fresh.childNodes]];
  after.forEach((child, index) => before[index] ? patch(before[index], child) : shown.append(child));
  before.slice(after.length).forEach(child => child.remove());
}

// In a list marked data-steady, a row stays where it is. One that is gone leaves a gap, which a later row may fill.
// Only a row marked data-first goes ahead of the others.
function keepPlaces(shown, fresh) {
  const waiting = new Map([...fresh.children].map(row => [row.id, row]));
  const rows = [...shown.children].map(row => {
    const same = waiting.get(row.id);
    waiting.delete(row.id);
    return same ?? gapFor(row);
  });
  const free = [...shown.children].flatMap((row, index) => row.id ? [] : [index]);
  const first = [...waiting.values()].filter(row => row.hasAttribute("data-first"));
  for (const row of waiting.values()) if (!first.includes(row)) rows[free.shift() ?? rows.length] = row;
  while (rows.length && !rows.at(-1).id) rows.pop();
  for (const text of [...shown.childNodes]) if (text.nodeType === Node.TEXT_NODE) text.remove();
  fresh.replaceChildren(...first, ...rows);
}

function gapFor(row) {
  const gap = document.createElement("li");
  gap.className = "gap";
  gap.textContent = row.id ? `No longer: ${row.querySelector("h3").textContent.trim()}` : row.textContent;
  gap.style.height = `${row.getBoundingClientRect().height}px`;
  return gap;
}

// A finger that is on its way to a button must not hit another. So one that is new, or has moved, rests for a moment.
const restsUntil = new Map();
const liveButtons = () => [...document.querySelectorAll("[data-live] form button")];
const meaningOf = button => [button.form.action, button.closest("[id]").id, button.textContent].join(" ");
const placesOfButtons = () => new Map(liveButtons().map(button => [meaningOf(button), button.getBoundingClientRect().top]));

function restMovedButtons(before) {
  for (const [meaning, top] of placesOfButtons()) {
    if (Math.abs(top - before.get(meaning)) < 8) continue;
    restsUntil.set(meaning, performance.now() + 1200);
    setTimeout(() => restMovedButtons(placesOfButtons()), 1250);
  }
  for (const [meaning, until] of restsUntil) if (until <= performance.now()) restsUntil.delete(meaning);
  for (const button of liveButtons()) button.disabled = restsUntil.has(meaningOf(button)) && button !== document.activeElement;
}

function showStale(reason) {
  const notice = document.getElementById("stale");
  const text = reason ? `This page is not up to date. ${reason}` : "";
  if (notice.textContent !== text) notice.textContent = text;
  notice.hidden = !reason;
}

let latestRefresh = 0;
let shownReading = "none";

// A poll gives way to other pages, and may be answered with 204 if nothing has changed.
async function refresh({ isPoll = false } = {}) {
  const turn = ++latestRefresh;
  try {
    const response = await fetch(document.body.dataset.liveUrl, {
      headers: isPoll ? { "Minter-Poll": shownReading } : {},
      redirect: "manual",
      signal: AbortSignal.timeout?.(30000),
    });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    // Loading another page now would cut off the answer to a form that is on its way.
    const load = url => Date.now() - lastSentAt > 60000 && location.replace(url);
    if (turn !== latestRefresh) return;
    if (response.type === "opaqueredirect") return load(location.pathname);
    if (!response.ok) return showStale(page.getElementById("message")?.textContent ?? `The server answered ${response.status}.`);
    shownReading = response.headers.get("Minter-Poll") ?? shownReading;
    localizeTimes(page);
    const places = placesOfButtons();
    for (const fresh of page.querySelectorAll("[data-live]")) {
      const shown = document.getElementById(fresh.id);
      // The value of data-live names a state. Another state needs another page.
      if (shown?.dataset.live !== fresh.dataset.live) return load(location.pathname + location.search);
      patch(shown, fresh);
    }
    showStale(null);
    restMovedButtons(places);
    document.dispatchEvent(new Event("refreshed"));
  } catch {
    showStale("Minter cannot be reached. Check your connection; the page keeps trying.");
  }
}

async function keepFresh() {
  while (true) {
    await new Promise(resolve => setTimeout(resolve, document.body.dataset.liveSeconds * 1000));
    if (!document.hidden) await refresh({ isPoll: true });
  }
}

if (document.body.dataset.liveUrl) {
  keepFresh();
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
}

// A search form marked data-filter narrows the live regions as one types.
document.querySelector("form[data-filter]")?.addEventListener("input", event => {
  const url = `${location.pathname}?${new URLSearchParams(new FormData(event.currentTarget))}`;
  history.replaceState(null, "", url);
  document.body.dataset.liveUrl = url;
  refresh();
});
