import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";

const binary = resolve(process.env.BAILIWICK_BIN ?? "../target/debug/bailiwick");

/** The real binary, on a free port and a temporary data directory. */
export interface Server {
  url: string;
  /** Runs another `bailiwick` command on the same data, and gives what it printed. */
  command(...args: string[]): Promise<string>;
  stop(): Promise<void>;
}

export async function startServer(settings: Record<string, string> = {}): Promise<Server> {
  const directory = await mkdtemp(join(tmpdir(), "bailiwick-web-"));
  const address = `127.0.0.1:${await freePort()}`;
  const inherited = Object.entries(process.env).filter(([name]) => !/^(BAILIWICK_|DATABASE_URL$)/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    BAILIWICK_DATA_DIR: directory,
    BAILIWICK_LISTEN: address,
    ...settings,
  };

  const child = spawn(binary, ["serve"], { env, stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  child.stderr.on("data", (chunk) => {
    log = (log + chunk).slice(-4000);
  });
  await once(child, "spawn");
  const exited = once(child, "exit");

  const url = `http://${address}`;
  while (!(await isReady(url))) {
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`${binary} stopped:\n${log}`);
    await pause(100);
  }
  return {
    url,
    command: async (...args) => (await promisify(execFile)(binary, args, { env })).stdout.trim(),
    async stop() {
      child.kill("SIGTERM");
      await exited;
      await rm(directory, { recursive: true, force: true });
    },
  };
}

function isReady(url: string): Promise<boolean> {
  return fetch(`${url}/readyz`).then(
    (response) => response.ok,
    () => false,
  );
}

async function freePort(): Promise<number> {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), "close");
  return port;
}
