import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { build, type Plugin, type Rolldown } from "vite";

const PICTURE = /\.(png|jpe?g|webp)$/;

/** Builds /service-worker.js, and gives it the list of the console's files. */
export function serviceWorker(): Plugin {
  return {
    name: "service-worker",
    apply: "build",
    enforce: "post",
    async writeBundle({ dir }, bundle) {
      const entry = Object.values(bundle).find(
        (file) => file.type === "chunk" && file.facadeModuleId?.endsWith("/index.html"),
      );
      if (!entry) throw new Error("The build has no script for index.html.");
      // The only pictures among the assets are the manual's, which are large and not needed to fill out a form.
      const assets = [...filesUsedBy(entry.fileName, bundle)].filter((name) => !PICTURE.test(name));
      const files = [...assets, ...readdirSync("public")].sort();
      const hash = createHash("sha256");
      for (const name of ["index.html", ...files]) hash.update(readFileSync(`${dir}/${name}`));

      const version = hash.digest("hex").slice(0, 16);
      await build({
        configFile: false,
        publicDir: false,
        logLevel: "warn",
        define: { BUILD: JSON.stringify({ version, entry: entry.fileName, files: files.map((name) => `/${name}`) }) },
        build: {
          outDir: dir,
          emptyOutDir: false,
          lib: {
            entry: "src/service-worker.ts",
            formats: ["iife"],
            name: "worker",
            fileName: () => "service-worker.js",
          },
        },
      });
    },
  };
}

function filesUsedBy(name: string, bundle: Rolldown.OutputBundle, found = new Set<string>()): Set<string> {
  const file = bundle[name];
  if (!file || found.has(name)) return found;
  found.add(name);
  if (file.type === "asset") return found;
  const { importedCss = [], importedAssets = [] } = file.viteMetadata ?? {};
  for (const used of [...file.imports, ...file.dynamicImports, ...importedCss, ...importedAssets]) {
    filesUsedBy(used, bundle, found);
  }
  return found;
}
