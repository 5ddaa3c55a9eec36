import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { promisify } from "node:util";

const binary = resolve(process.env.BAILIWICK_BIN ?? "../target/debug/bailiwick");

/** The real binary, on a free port and a temporary data directory. */
export interface Server {
  url: string;
  /** Runs another `bailiwick` command on the same data, and gives what it printed. */
  command(...args: string[]): Promise<string>;
  stop(): Promise<void>;
}

export async function startServer(settings: Record<string, string> = {}, command = "serve"): Promise<Server> {
  const directory = await mkdtemp(join(tmpdir(), "bailiwick-web-"));
  const inherited = Object.entries(process.env).filter(([name]) => !/^(BAILIWICK_|DATABASE_URL$)/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    BAILIWICK_DATA_DIR: directory,
    // It holds no fonts, so a PDF is the same on every machine.
    BAILIWICK_FONT_DIRS: resolve("../migrations"),
    BAILIWICK_LISTEN: "127.0.0.1:0",
    ...settings,
  };

  const child = spawn(binary, [command], { env, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  child.stderr.on("data", (chunk) => {
    log = (log + chunk).slice(-4000);
  });
  await once(child, "spawn");
  const exited = once(child, "exit");

  const url = await announcedUrl(child.stdout);
  if (!url) {
    await exited;
    throw new Error(`${binary} stopped:\n${log}`);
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

/** The server picks its own port, since one that was free a moment ago may be taken by now. */
async function announcedUrl(output: Readable): Promise<string | undefined> {
  for await (const line of createInterface(output)) {
    if (line.startsWith("Listening on ")) return line.slice("Listening on ".length);
  }
  return undefined;
}
