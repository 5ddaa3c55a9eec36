// Writes the API's types from ../schema.graphql, and fails if a page asks for something that the schema lacks.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { buildSchema, introspectionFromSchema, NoUnusedFragmentsRule, parse, specifiedRules, validate } from "graphql";

const sdl = readFileSync("../schema.graphql", "utf8");
// `cargo run -- schema > schema.graphql` empties the file before the build that it needs.
if (sdl === "") process.exit();

const schema = buildSchema(sdl);
const introspection = introspectionFromSchema(schema, { descriptions: false });
writeFileSync("src/api/schema.d.ts", `export type Introspection = ${JSON.stringify(introspection)};\n`);

// The operations are validated as one document, so that each can use the fragments of other files.
const operations = readdirSync("src", { recursive: true })
  .filter((path) => /\.tsx?$/.test(path))
  .flatMap((path) => [...readFileSync(`src/${path}`, "utf8").matchAll(/\bgraphql\(\s*`([^`]+)`/g)])
  .map((match) => match[1]);
const rules = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule);
const errors = validate(schema, parse(operations.join("\n")), rules);

for (const error of errors) console.error(`The pages disagree with schema.graphql: ${error}\n`);
process.exitCode = errors.length > 0 ? 1 : 0;
