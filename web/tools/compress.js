// Replaces each script and style sheet in dist/ with its .gz, which is what the server embeds and sends.
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";

async function compress(path) {
  await writeFile(`${path}.gz`, await promisify(gzip)(await readFile(path)));
  await rm(path);
}

const names = (await readdir("dist/assets")).filter((name) => /\.(js|css|ttf)$/.test(name));
await Promise.all(names.map((name) => compress(`dist/assets/${name}`)));
