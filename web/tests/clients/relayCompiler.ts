// Runs relay-compiler as an application would, in a temporary project with the documented configuration.
import { spawnSync } from "node:child_process";
import { copyFile, mkdir, mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { GraphQLTaggedNode } from "relay-runtime";

const compiler = createRequire(import.meta.url).resolve("relay-compiler/cli.js");

/** The compiled operations and fragments, by name. */
export type Artifacts = Map<string, GraphQLTaggedNode>;

/** Compiles the `graphql` tags in some TypeScript, and throws if the compiler prints anything but its progress. */
export async function compile(source: string): Promise<Artifacts> {
  const project = await mkdtemp(join(tmpdir(), "bailiwick-relay-"));
  try {
    await mkdir(join(project, "src"));
    await writeFile(join(project, "src/client.ts"), source);
    await writeFile(join(project, "package.json"), JSON.stringify({ type: "module" }));
    await copyFile("../schema.graphql", join(project, "schema.graphql"));
    await copyFile(new URL("setup/relay.config.json", import.meta.url), join(project, "relay.config.json"));

    const run = spawnSync(process.execPath, [compiler, "--noWatchman"], { cwd: project, encoding: "utf8" });
    const printed = run.stdout + run.stderr;
    const isOnlyProgress = printed
      .trim()
      .split("\n")
      .every((line) => line.includes("[INFO]"));
    if (run.status !== 0 || !isOnlyProgress) throw new Error(`relay-compiler said:\n${printed}`);
    return await load(join(project, "src/__generated__"));
  } finally {
    await rm(project, { recursive: true });
  }
}

async function load(directory: string): Promise<Artifacts> {
  const artifacts: Artifacts = new Map();
  for (const file of await readdir(directory)) {
    const artifact = await import(pathToFileURL(join(directory, file)).href);
    artifacts.set(file.replace(".graphql.ts", ""), artifact.default);
  }
  return artifacts;
}
