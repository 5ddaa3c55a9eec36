// PostGraphile over the schema in schema.sql, checking a JWT on every request as Bailiwick does.
import { createSecretKey } from "node:crypto";
import { createServer } from "node:http";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";
import { PgLazyJWTPreset } from "postgraphile/presets/lazy-jwt";

const service = makePgService({ connectionString: process.env.DATABASE_URL, schemas: ["peer"], pubsub: false });
const instance = postgraphile({
  extends: [PostGraphileAmberPreset, PgLazyJWTPreset],
  pgServices: [service],
  // A key object spares the JWT library from parsing the secret each time.
  grafserv: { graphiql: false, pgJwtSecret: createSecretKey(Buffer.from(process.env.JWT_SECRET)) },
});
const server = createServer();
await instance.createServ(grafserv).addTo(server);
await instance.getSchema();
server.listen(0, "127.0.0.1", () => console.log(`Listening on http://127.0.0.1:${server.address().port}`));
