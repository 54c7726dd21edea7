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
  if (field.defaultValue) field.value = new Date(moment - moment.getTimezoneOffset() * 60000).toISOString().slice(0, 16);
  field.form.querySelector("[data-zone]").textContent = "(your time)";
  field.form.addEventListener("submit", () => {
    const minutes = -new Date(field.value).getTimezoneOffset();
    field.form.offset.value = (minutes < 0 ? "-" : "+") + new Date(Math.abs(minutes) * 60000).toISOString().slice(11, 16);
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

document.addEventListener("submit", event => {
  const form = event.target;
  if (form.method !== "post") return;
  // A double click must not top up twice. The guard lapses, in case the first try never arrived.
  const isRepeat = Date.now() - (sentAt.get(form) ?? 0) < 5000;
  if (isRepeat || (form.dataset.confirm && !confirm(form.dataset.confirm))) event.preventDefault();
  else sentAt.set(form, Date.now());
});

// Live regions

// Changes only what differs, so that focus, selection and scroll position stay.
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  if (shown.nodeName !== fresh.nodeName || shown.id !== fresh.id) return shown.replaceWith(fresh);
  if (shown.nodeType !== Node.ELEMENT_NODE) return void (shown.nodeValue = fresh.nodeValue);
  if (shown.nodeName === "DETAILS") fresh.open = shown.open;
  for (const name of shown.getAttributeNames()) if (!fresh.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  const [before, after] = [[...shown.childNodes], [...fresh.childNodes]];
  after.forEach((child, index) => before[index] ? patch(before[index], child) : shown.append(child));
  before.slice(after.length).forEach(child => child.remove());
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
    if (turn !== latestRefresh) return;
    if (response.type === "opaqueredirect") return location.assign(location.pathname);
    if (!response.ok) return showStale(page.getElementById("message")?.textContent ?? `The server answered ${response.status}.`);
    shownReading = response.headers.get("Minter-Poll") ?? shownReading;
    localizeTimes(page);
    for (const fresh of page.querySelectorAll("[data-live]")) {
      const shown = document.getElementById(fresh.id);
      // The value of data-live names a state. Another state needs another page.
      if (shown?.dataset.live !== fresh.dataset.live) return location.replace(location.pathname + location.search);
      patch(shown, fresh);
    }
    showStale(null);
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
