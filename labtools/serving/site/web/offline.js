/* global SITE */
// Keeps the whole site in the browser. The build puts SITE, its version and its files, above this.
const PATIENCE_MS = 3000; // for a network that is there, but does not answer
const OURS = `labtools ${registration.scope} `;
const CACHE = OURS + SITE.version;

/** A part is named after its content, so any copy of it is right. */
const isPart = (address) => address.startsWith(`${registration.scope}parts/`);

async function keepAll() {
  const cache = await caches.open(CACHE);
  const keep = async (name) => {
    const address = new URL(name.split("/").map(encodeURIComponent).join("/"), registration.scope).href;
    const kept = isPart(address) && (await caches.match(address));
    const response = kept || (await fetch(address, { cache: isPart(address) ? "force-cache" : "no-cache" }));
    if (!response.ok) throw new Error(`${address}: ${response.status}`);
    // Some servers redirect a page to its name without .html. A redirected copy would be refused.
    await cache.put(address, response.redirected ? new Response(response.body, response) : response);
  };
  await Promise.all(SITE.files.map(keep));
  await skipWaiting();
}

async function forgetOlder() {
  const older = (await caches.keys()).filter((name) => name.startsWith(OURS) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await clients.claim();
}

/** A page comes from the network if it can, so that a rebuilt site shows at once. */
async function answer(request) {
  const address = request.url.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
  const cache = await caches.open(CACHE);
  const kept = (await cache.match(address, { ignoreVary: true })) ?? (await cache.match(`${address}.html`, { ignoreVary: true }));
  if (!kept) return fetch(request);
  if (isPart(address)) return kept;
  const fresh = fetch(request, { cache: "no-cache" }).then((response) => (response.status < 500 ? response : kept), () => kept);
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept))]);
}

addEventListener("install", (event) => event.waitUntil(keepAll()));
addEventListener("activate", (event) => event.waitUntil(forgetOlder()));
addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  if (method === "GET" && url.startsWith(registration.scope)) event.respondWith(answer(event.request));
});
