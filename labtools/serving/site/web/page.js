/* global SITE, source, scriptAddress, Python, notStarted */
// Shows the course's pages, one at a time, and joins their widgets to one Python that keeps running.

const LEAVING = "This browser cannot keep what you have entered here. Leave the page, and lose it?";

const python = new Python(keepForOffline);
const scripts = new Map(); // the widgets' modules, by their parts
const sheets = () => [...document.querySelectorAll("link[data-of-page]")];
const wouldLose = () => [...document.querySelectorAll(".lt-workbench")].some((root) => root.wouldLose());
const idle = () => new Promise((resolve) => (globalThis.requestIdleCallback ?? setTimeout)(resolve, { timeout: 500 }));
let visit; // of the page that is shown
let visits = 0;
let wanted; // the address of the page that is being fetched

/** What a widget's script expects of its host. Once its page is left, it says nothing. */
class Model {
  listeners = [];

  constructor(place, state, signal) {
    Object.assign(this, { place, state, signal });
  }

  get(name) {
    return this.state[name];
  }

  on(event, listener) {
    this.listeners.push([event, listener]);
  }

  send(message, _, buffers) {
    if (!this.signal.aborted) python.send(this.place, message, buffers?.[0]);
  }

  hear({ message, trait, value }, content) {
    if (trait) this.state[trait] = value;
    const heard = trait ? `change:${trait}` : "msg:custom";
    for (const [event, listener] of this.listeners) if (event === heard) listener(message, [content]);
  }
}

/** Browsers allow this only over HTTPS, or on the machine itself. Without it, the site works as any other does. */
async function keepForOffline() {
  if (SITE.types || !navigator.serviceWorker || keepForOffline.hasBegun) return;
  keepForOffline.hasBegun = true;
  const address = new URL("offline.js", source.base);
  try {
    await navigator.serviceWorker.register(address, { updateViaCache: "none" });
    await navigator.serviceWorker.ready;
    document.getElementById("offline").hidden = false;
  } catch {
    const type = await fetch(address).then(({ ok, headers }) => ok && headers.get("Content-Type"), () => "");
    if (!type || /script/.test(type)) return;
    document.getElementById("not-offline").textContent = `These pages cannot work offline, since the server sends offline.js as ${type}, and not as text/javascript.`;
  }
}

async function loadPlotly() {
  const script = Object.assign(document.createElement("script"), { src: await scriptAddress("plotly.js") });
  await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  return globalThis.Plotly;
}

function moduleOf(name) {
  if (!scripts.has(name)) scripts.set(name, scriptAddress(name).then((address) => import(address)));
  return scripts.get(name);
}

/** Begin to load a page's scripts. This returns its settings. */
function load(page) {
  const settings = JSON.parse(page.getElementById("settings").textContent);
  if (settings.draws) globalThis.labtoolsPlotly ??= loadPlotly();
  for (const { script } of Object.values(settings.widgets)) moduleOf(script);
  return settings;
}

/** Draw the widgets of the page that is in the document. A page that one returns to brings its work back. */
async function begin(isReturn) {
  const { name, widgets, python: notebook } = load(document);
  const leaving = new AbortController();
  const { signal } = leaving;
  const models = new Map(Object.entries(widgets).map(([place, { state }]) => [place, new Model(place, state, signal)]));
  visit = { number: ++visits, name, address: location.href, models, leaving, python: notebook };
  globalThis.labtoolsSite = { isReturn, signal, open: (page) => go(source.addressOf(page)), isFile: location.protocol === "file:" };
  globalThis.labtoolsShared = 0;
  const places = [...document.querySelectorAll("[data-place]")];
  const modules = Promise.all(places.map((el) => moduleOf(widgets[el.dataset.place].script)));
  python.open(visit, Promise.allSettled([modules, globalThis.labtoolsPlotly]).then(idle));
  try {
    const loaded = await modules;
    for (const [i, el] of signal.aborted ? [] : places.entries()) {
      el.replaceChildren();
      signal.addEventListener("abort", loaded[i].default.render({ model: models.get(el.dataset.place), el }));
    }
    await globalThis.labtoolsPlotly;
  } catch (error) {
    notStarted(error);
  }
}

/** The new page's style sheets, which take effect only with the page. */
async function loadedSheets(page) {
  const links = [...page.querySelectorAll("link[data-of-page]")].map((link) => Object.assign(document.importNode(link), { media: "not all" }));
  await Promise.all(links.map((link) => new Promise((onload) => document.head.append(Object.assign(link, { onload, onerror: onload })))));
  return links;
}

/** Show another page. Only a new address is added to the history; with Back, the browser has changed it. */
async function show(url, { isNew = false, isReturn = false }) {
  wanted = url;
  const text = await source.page(source.pageAt(url) ?? "index.html").catch((error) => (SITE.types ? Promise.reject(error) : ""));
  const page = new DOMParser().parseFromString(text, "text/html");
  // The server may have a newer build by now, or ask to sign in.
  if (page.body.dataset.build !== SITE.build) return isNew ? location.assign(url) : location.reload();
  load(page);
  await source.relink(page);
  const links = await loadedSheets(page);
  if (wanted !== url) return links.forEach((link) => link.remove());
  const top = isNew ? 0 : history.state?.top;
  if (isNew) history.pushState(null, "", url);
  visit?.leaving.abort();
  sheets().forEach((link) => (links.includes(link) ? link.removeAttribute("media") : link.remove()));
  document.title = page.title;
  const cells = document.getElementById("cells");
  cells.replaceChildren(document.createRange().createContextualFragment(page.getElementById("cells").innerHTML));
  cells.focus({ preventScroll: true });
  scrollTo(0, top ?? 0);
  await begin(isReturn);
  if (top && wanted === url) requestAnimationFrame(() => scrollTo(0, top));
  else if (location.hash) document.getElementById(decodeURIComponent(location.hash.slice(1)))?.scrollIntoView();
}

function go(url) {
  if (wouldLose() && !confirm(LEAVING)) return;
  history.replaceState({ top: scrollY }, "");
  show(url, { isNew: true }).catch(notStarted);
}

function followLinks() {
  addEventListener("click", (event) => {
    const link = event.target.closest?.("a[href]:not([download], [target])");
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    const url = new URL(link.href);
    const name = source.pageAt(url);
    if (!name || (url.hash && name === visit.name)) return;
    event.preventDefault();
    go(url);
  });
  addEventListener("popstate", () => {
    if (source.pageAt(new URL(location)) === visit.name) return void (wanted = null);
    if (wouldLose() && !confirm(LEAVING)) history.pushState(null, "", visit.address);
    else show(new URL(location), { isReturn: true }).catch(notStarted);
  });
  addEventListener("scrollend", () => source.pageAt(new URL(location)) === visit?.name && history.replaceState({ top: scrollY }, ""));
  addEventListener("beforeunload", (event) => wouldLose() && event.preventDefault());
}

const isReturn = ["reload", "back_forward"].includes(performance.getEntriesByType("navigation")[0]?.type);
globalThis.labtoolsSite = {}; // which a widget's script looks for as it is loaded
if (document.body.dataset.python !== "down") {
  followLinks();
  if (SITE.types) show(new URL(location), { isReturn }).catch(notStarted);
  else begin(isReturn);
}
