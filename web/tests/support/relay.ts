import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

/** Stands between a browser and the server, as a network or a proxy does. It passes no WebSockets. */
export class Relay {
  /** While this is set, requests get no answer at all. */
  hangs = false;
  /** While this is set, every script has a new name and the old names are gone, as after an upgrade. */
  isUpgraded = false;

  private readonly listener = createServer((request, response) => {
    if (!this.hangs) this.pass(request, response).catch(() => response.destroy());
  });

  private constructor(private readonly target: string) {}

  static async to(target: string): Promise<Relay> {
    const relay = new Relay(target);
    await once(relay.listener.listen(0, "127.0.0.1"), "listening");
    return relay;
  }

  get url() {
    return `http://127.0.0.1:${(this.listener.address() as AddressInfo).port}`;
  }

  stop() {
    this.listener.close().closeAllConnections();
  }

  private async pass(request: IncomingMessage, response: ServerResponse) {
    const { pathname, search } = new URL(request.url ?? "/", this.target);
    const isOldScript = /^\/assets\/.*(?<!\.next)\.js$/.test(pathname);
    if (this.isUpgraded && isOldScript) return void response.writeHead(404).end();

    const { accept = "*/*", authorization = "", "content-type": type = "" } = request.headers;
    const answer = await fetch(this.target + pathname.replace(".next.js", ".js") + search, {
      method: request.method,
      headers: { accept, ...(authorization && { authorization }), ...(type && { "content-type": type }) },
      body: request.method === "POST" ? new Uint8Array(await buffer(request)) : undefined,
    });
    const contentType = answer.headers.get("content-type") ?? "";
    const body = Buffer.from(await answer.arrayBuffer());
    response.writeHead(answer.status, { "content-type": contentType, "cache-control": "no-store" });
    const mayNameScripts = this.isUpgraded && /html|javascript/.test(contentType);
    response.end(mayNameScripts ? body.toString().replace(/(-[\w-]{8})\.js\b/g, "$1.next.js") : body);
  }
}
