import {
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isInterfaceType,
  isListType,
  isObjectType,
  isRequiredArgument,
  Lexer,
  Source,
  TokenKind,
} from "graphql";
import { type Case, inParentheses } from "./reference";

/** The same sequence on every run. */
export class Dice {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)] as T;
  }

  several(most: number, piece: () => string): string[] {
    return Array.from({ length: 1 + this.below(most) }, piece);
  }
}

/** Puts other ignored text between a document's tokens. */
export function respaced(query: string, dice: Dice): string {
  const gaps = [" ", "\t", "\n", "\r", "\r\n", ",", " ,, ", "\uFEFF", '# é 😀 " { """\n', "#\r"];
  const lexer = new Lexer(new Source(query));
  let [text, wasWord] = [dice.pick(gaps), false];
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    const isWord = token.value !== undefined;
    text += ((isWord && wasWord) || dice.below(2) ? dice.pick(gaps) : "") + query.slice(token.start, token.end);
    wasWord = isWord;
  }
  return text + dice.pick([...gaps, "# no line break"]);
}

export function quotedString(dice: Dice): string {
  const escapes = ['\\"', "\\\\", "\\/", "\\n", "\\t", "\\u00e9", "\\u20AC", "\\ud83d\\ude00", "\\uD83D\\uDE00"];
  const pieces = [
    ...escapes,
    "\\u{41}",
    "\\u{1F600}",
    "\\u{00000e9}",
    "\\\\u0041",
    "a",
    " ",
    "é",
    "😀",
    "#",
    "{",
    "\t",
  ];
  return `"x${dice.several(6, () => dice.pick(pieces)).join("")}x"`;
}

export function blockString(dice: Dice): string {
  const contents = ["", "", "a", "é😀 ", '\\"""', '"q" ', '""x', "\\n", "\\u0041", "# b", '\\\\"""'];
  const line = () => dice.pick(["", " ", "  ", "    ", "\t", " \t"]) + dice.pick(contents);
  const lines = () => dice.several(4, () => line() + dice.pick(["\n", "\n", "\r\n", "\r"])).join("");
  return `"""${lines()}   x\n${lines()}${dice.pick(["", "  ", "  z"])}"""`;
}

/** Types whose values stay the same while the test runs. */
const STEADY = /^(User|BusinessUnit|Group|Template|Field|Tenant|Node|PageInfo)(Connection|Edge)?$/;
const FAVOURITES = ["id", "name", "email", "nodes", "ancestors", "children", "businessUnit", "groups", "parent"];
const ALIASES = ["a", "b", "on", "true", "nullish", "query", "fragment", "__isNode"];

/** Each variable's declaration, and the JSON values that it may get. `undefined` leaves it out. */
const VARIABLES: Record<string, [string, (string | undefined)[]]> = {
  size: ["Int", ["1", "2.0", "1e0", "null", undefined]],
  two: ["Int = 2", ["1", "null", undefined, undefined]],
  given: ["Int!", ["1", "0.2e1", "-1"]],
  on: ["Boolean!", ["true", "false"]],
  true: ["Boolean = true", ["true", "false", "false", undefined, undefined, undefined, "null"]],
};

/** Writes a query with aliases, fragments, conditions and variables. It may have fields that conflict. */
export function randomQuery(schema: GraphQLSchema, ids: string[], dice: Dice): Case {
  const [used, fragments] = [new Set<string>(), [] as { on: string; text: string }[]];
  const variable = (...names: string[]) => {
    const name = dice.pick(names);
    used.add(name);
    return `$${name}`;
  };
  const condition = () => (dice.below(2) ? variable("on", "true") : dice.pick(["true", "false"]));
  const directives = () =>
    ["skip", "include"].map((name) => (dice.below(12) ? "" : ` @${name}(if: ${condition()})`)).join("");
  const anId = () => `"${dice.pick(ids)}"`;
  const argumentsByName: Record<string, () => string> = {
    first: () => (dice.below(2) ? variable("size", "two", "given") : dice.pick(["1", "2", "2", "-1"])),
    id: anId,
    ids: () => (dice.below(6) ? `[${dice.several(5, anId).join()}]` : anId()),
  };
  const isUsable = ({ name, type, args }: GraphQLField<unknown, unknown>) =>
    (!isCompositeType(getNamedType(type)) || STEADY.test(getNamedType(type).name)) &&
    name !== "tenants" &&
    args.every((argument) => !isRequiredArgument(argument) || argument.name in argumentsByName);

  function field(parent: GraphQLCompositeType, depth: number): string {
    const all = isObjectType(parent) || isInterfaceType(parent) ? Object.values(parent.getFields()) : [];
    const usable = all.filter((one) => isUsable(one) && (depth > 0 || !isCompositeType(getNamedType(one.type))));
    const favourites = usable.filter(({ name }) => FAVOURITES.includes(name) || name === "node");
    const alias = dice.below(4) ? "" : `${dice.pick(ALIASES)}: `;
    if (usable.length === 0 || dice.below(8) === 0) return `${alias}__typename${directives()}`;
    const { name, type, args } = dice.pick(favourites.length > 0 && dice.below(3) ? favourites : usable);
    const written = args.flatMap(({ name }) =>
      name in argumentsByName ? `${name}: ${argumentsByName[name]?.()}` : [],
    );
    const inner = getNamedType(type);
    // Lists use up more depth, which keeps every query within the limit on objects.
    const deeper = depth - (isListType(getNullableType(type)) ? 2 : 1);
    const selections = isCompositeType(inner) ? selectionSet(inner, deeper) : "";
    return `${alias}${name}${inParentheses(written)}${directives()} ${selections}`;
  }

  function fragment(parent: GraphQLCompositeType, depth: number, nesting: number): string {
    const objects = isAbstractType(parent)
      ? schema.getPossibleTypes(parent).filter(({ name }) => STEADY.test(name))
      : [];
    const on = dice.pick([parent, ...objects, ...(isObjectType(parent) ? parent.getInterfaces() : [])]);
    const selections = selectionSet(on, depth, nesting + 1);
    if (dice.below(3))
      return `... ${on === parent && dice.below(2) ? "" : `on ${on.name}`}${directives()} ${selections}`;
    const name = `${dice.pick(["onF", "F", "nullF"])}${fragments.length}`;
    fragments.push({ on: on.name, text: `fragment ${name} on ${on.name} ${selections}` });
    return `...${name}${directives()} ${dice.below(4) ? "" : `...${name}`}`;
  }

  function selectionSet(parent: GraphQLCompositeType, depth: number, nesting = 0): string {
    const isFragment = () => nesting < 3 && dice.below(isAbstractType(parent) ? 3 : 8) < 2;
    const selection = () => (isFragment() ? fragment(parent, depth, nesting) : field(parent, depth));
    return `{ ${dice.several(3, selection).join(" ")} }`;
  }

  const selections = selectionSet(schema.getType("Query") as GraphQLCompositeType, 5);
  const declarations = [...used].map((name) => `$${name}: ${VARIABLES[name]?.[0]}`);
  const values = [...used].flatMap((name) => {
    const value = dice.pick(VARIABLES[name]?.[1] ?? []);
    return value === undefined ? [] : `"${name}": ${value}`;
  });
  const definitions = [`query ${inParentheses(declarations)} ${selections}`, ...fragments.map(({ text }) => text)];
  return { query: (dice.below(2) ? definitions : definitions.reverse()).join("\n"), variables: `{${values.join()}}` };
}
