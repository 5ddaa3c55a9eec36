// Opens the console without a network. It stores the console's own files, and never a response of the API.
//
// Each version has a cache of its own. A new worker waits until every tab has closed, and only then deletes the older
// caches, so a tab on an old version can still load its files.
export {};

// TypeScript's types for workers conflict with those for pages, so the few that are needed are declared here.
type LifecycleEvent = { waitUntil(work: Promise<unknown>): void };
type FetchEvent = { request: Request; respondWith(response: Promise<Response>): void };
declare const self: {
  location: { origin: string };
  clients: { claim(): Promise<void> };
  addEventListener(type: "install" | "activate", listener: (event: LifecycleEvent) => void): void;
  addEventListener(type: "fetch", listener: (event: FetchEvent) => void): void;
};
/** tools/service-worker.ts fills this in. */
declare const BUILD: { version: string; entry: string; files: string[] };

const { version, entry, files } = BUILD;
const PAGE_MILLISECONDS = 3000;
const NOT_THE_CONSOLE = /^\/(graphi?ql|files|assets|healthz|readyz|metrics|unsubscribe\/.+)(\/|$)/;

self.addEventListener("install", (event) => event.waitUntil(storeThisVersion()));
self.addEventListener("activate", (event) => event.waitUntil(deleteOlderVersions().then(() => self.clients.claim())));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname } = new URL(request.url);
  if (request.method !== "GET" || origin !== self.location.origin) return;
  if (request.mode === "navigate") {
    if (!NOT_THE_CONSOLE.test(pathname)) event.respondWith(openPage(request));
  } else if (pathname.startsWith("/assets/") || files.includes(pathname)) {
    event.respondWith(findNewest(pathname).then((stored) => stored ?? fetch(request)));
  }
});

async function storeThisVersion() {
  const page = await fetch("/");
  if (!(await page.clone().text()).includes(entry)) throw new Error("The server now has another version.");
  // Caches are listed in the order of their creation. The time puts a version that comes back after the others.
  const name = `${version} ${Date.now()}`;
  const cache = await caches.open(name);
  try {
    await cache.addAll(files);
    // The page goes in last, so that it is never found without its files.
    await cache.put("/", page);
  } catch (error) {
    await caches.delete(name);
    throw error;
  }
}

async function deleteOlderVersions() {
  const names = await caches.keys();
  const own = names.findLastIndex((name) => name.startsWith(version));
  await Promise.all(names.filter((_, index) => index < own).map((name) => caches.delete(name)));
}

async function findNewest(path: string): Promise<Response | undefined> {
  for (const cacheName of (await caches.keys()).reverse()) {
    const stored = await caches.match(path, { cacheName, ignoreVary: true });
    if (stored) return stored;
  }
  return undefined;
}

/** Prefers the server's page, which is the newest, unless the server fails or keeps the person waiting. */
async function openPage(request: Request): Promise<Response> {
  const fromServer = fetch(request);
  const timeout = new Promise<undefined>((resolve) => setTimeout(resolve, PAGE_MILLISECONDS));
  const response = await Promise.race([fromServer, timeout]).catch(() => undefined);
  if (response && response.status < 500) return response;
  return (await findNewest("/")) ?? fromServer;
}
