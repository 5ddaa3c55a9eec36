import { defineConfig } from "vite";
import { serviceWorker } from "./tools/service-worker.ts";

const server = process.env.BAILIWICK_URL ?? "http://127.0.0.1:8080";

export default defineConfig({
  // The server puts a fresh nonce in place of this word in each page that it sends (src/http/assets.rs).
  html: { cspNonce: "CSP_NONCE" },
  plugins: [serviceWorker()],
  build: {
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    // GraphiQL's editor is one large chunk. The console never loads it.
    chunkSizeWarningLimit: 5000,
    rolldownOptions: {
      input: ["index.html", "graphiql.html"],
      onLog(level, log, report) {
        // "use client" means nothing where there is no server rendering.
        if (log.code !== "MODULE_LEVEL_DIRECTIVE") report(level, log);
      },
    },
  },
  server: { proxy: { "/graphql": { target: server, ws: true }, "/files": server } },
});
