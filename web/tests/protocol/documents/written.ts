import type { Case } from "./reference";

export interface Ids {
  user: string;
  group: string;
  /** A unit three levels below the root. */
  unit: string;
  template: string;
  alert: string;
}

/** A mutation whose result holds the list of strings that it was given. */
export function echo(ids: Ids, strings: string, declarations = ""): string {
  const conditions = `{ source: "note", operator: IN, value: ${strings} }`;
  return `mutation ${declarations} {
    updateAlert(id: "${ids.alert}", input: { conditions: ${conditions} }) { conditions { value } }
  }`;
}

/** One document with each of several sets of variables. */
function withEach(query: string, ...sets: string[]): Case[] {
  return sets.map((variables) => ({ query, variables }));
}

export function writtenCases(ids: Ids): Case[] {
  const all = [...syntax(ids), ...inputs(ids), ...nulls(ids), ...merging(ids), ...introspection()];
  return all.map((one) => (typeof one === "string" ? { query: one } : one));
}

function syntax(ids: Ids): (Case | string)[] {
  const strings = String.raw`"\ud83d\ude00" "\u{41}" "\u{10FFFD}" "a\/b" """a\"""b""" """\"""""" """a""b""" """\ """`;
  return [
    "\uFEFF{ me { name } }",
    "{me{name,,,id}}#",
    "query query { query: me { fragment: name on: id true: active null: name } }",
    "query on { ...query } fragment query on Query { ...true } fragment true on Query { __typename }",
    "{ ...onward } fragment onward on Query { me { name } }",
    "{ ... on # why\n Query { me { ...F } } } fragment F on # why\n User { name }",
    "{ ... on,Query { __typename } }",
    "query ($k: [ItemKind! ]) { items(tree: TEMPLATES, kinds: $k) { totalCount } }",
    "query ($ k : [ ItemKind ! #\n ] ! = [TEMPLATE]) { items(tree: TEMPLATES, kinds: $ k) { totalCount } }",
    "query ($true: Int = 1, $null: String = null) { users(first: $true, search: $null) { nodes { name } } }",
    '"Who?" query Q("How many?" $n: Int = 1) { users(first: $n) { ...F } } """Count.""" fragment F on UserConnection { totalCount }',
    '{ users(search: "") { totalCount } empty: users(search: """""") { totalCount } }',
    "{ users(first: -0) { totalCount } }",
    "{ me { name @ include (if: true) } }",
    echo(ids, `[${strings}]`),
    echo(ids, '["""\n    a\n  \n    b\n"""]'),
    echo(ids, "[trueish, falsehood, nullable, online, true_]"),
    ...["A", "B"].map((operationName) => ({
      query:
        "query A($n: Int! = 1) { users(first: $n) { ...F } } query B { users { ...F } } fragment F on UserConnection { nodes { name } }",
      operationName,
    })),
  ];
}

function inputs(ids: Ids): (Case | string)[] {
  const numbers = ["1", "1.0", "1e0", "20e-1", "0.2E+1", "-0.0", "1.5", "2147483648.0", '"1"', "true", "1e400"];
  const submit = (declarations: string, answers: string) =>
    `mutation (${declarations}) { submitForm(input: { templateId: "${ids.template}", answers: ${answers} }) { answers } }`;
  const large = "123456789012345678901234567890";
  const check = `action: VIEW_TEMPLATE, itemId: "${ids.template}"`;
  return [
    ...withEach("query ($n: Int!) { users(first: $n) { nodes { name } } }", ...numbers.map((n) => `{"n": ${n}}`), "{}"),
    ...withEach(
      "query ($id: ID!) { user(id: $id) { name } }",
      ...["7", "7.0", "7e2", large, "7.5"].map((n) => `{"id": ${n}}`),
    ),
    `{ a: user(id: 7) { name } b: user(id: ${large}) { name } c: user(id: -${large}) { name } }`,
    `query ($id: ID = ${large}) { user(id: $id) { name } forms(filter: { authorIds: [${large}] }) { totalCount } }`,
    ...withEach(
      "query ($k: [ItemKind!] = TEMPLATE) { items(tree: TEMPLATES, kinds: $k) { totalCount } }",
      "{}",
      '{"k": "CATEGORY"}',
      '{"k": ["TEMPLATE"]}',
      '{"k": []}',
      '{"k": null}',
      '{"k": [null]}',
      '{"k": [["TEMPLATE"]]}',
      '{"undeclared": 1}',
    ),
    `{ checks(inputs: { ${check} }) { allowed } }`,
    ...withEach(
      "query ($all: [CheckInput!]!) { checks(inputs: $all) { allowed } }",
      `{"all": {"action": "VIEW_TEMPLATE", "itemId": "${ids.template}"}}`,
      '{"all": [{"action": "VIEW_TEMPLATE", "itemId": 1.0}]}',
      '{"all": {"action": "VIEW_TEMPLATE"}}',
    ),
    ...withEach(
      `query ($u: ID) { checks(inputs: [{ ${check}, userId: $u }]) { allowed } }`,
      "{}",
      '{"u": null}',
      `{"u": "${ids.user}"}`,
    ),
    ...withEach("query ($a: Boolean) { templates(archived: $a) { totalCount } }", "{}", '{"a": null}', '{"a": true}'),
    ...withEach(
      `query ($id: ID!) { previewAccessChange(change: { deleteGroup: $id }) { users { totalCount } } }`,
      `{"id": "${ids.group}"}`,
    ),
    ...withEach(echo(ids, "$v", "($v: JSON)"), '{"v": ["a", "\\ud83d\\ude00"]}'),
    ...withEach(submit("$id: ID = 5", "{ note: $id }"), "{}", '{"id": 6}', '{"id": 7.0}'),
    ...withEach(
      submit("$note: String, $tags: [String!]", "{ note: $note, tags: $tags }"),
      '{"tags": "red"}',
      '{"note": "a"}',
    ),
    ...withEach(
      `mutation ($d: String) { updateGroup(id: "${ids.group}", input: { name: "Crew", description: $d }) { name } }`,
      "{}",
      '{"d": null}',
    ),
  ];
}

function nulls(ids: Ids): (Case | string)[] {
  const unit = (selections: string) => `{ businessUnit(id: "${ids.unit}") { ${selections} } me { name } }`;
  const failing = "children(first: -1) { totalCount }";
  const isNull = (declaration: string, selections: string, kind = "query") => ({
    query: `${kind} ($v: ${declaration}) ${selections}`,
    variables: '{"v": null}',
  });
  return [
    unit(failing),
    unit(`ancestors { ${failing} }`),
    unit(`ancestors { ancestors { x: ${failing} } }`),
    unit(`ancestors { parent { ancestors { ${failing} } } }`),
    unit(`ancestors { children { edges { node { ancestors { ${failing} } } } } }`),
    `{ businessUnits { nodes { name ${failing} } } }`,
    `{ users { edges { node { businessUnit { ${failing} } } } } }`,
    `{ nodes(ids: ["${ids.unit}", "${ids.user}"]) { id ... on BusinessUnit { ${failing} } } }`,
    isNull("Int", "{ users(first: $v) { totalCount } me { name } }"),
    isNull("Int", unit("name children(first: $v) { totalCount }")),
    isNull("Int", unit("ancestors { ancestors { users(first: $v) { totalCount } } }")),
    isNull("Int", unit("ancestors { ancestors { children(first: $v) { totalCount } } }")),
    isNull("Int", "{ users(first: $v) @skip(if: true) { totalCount } me { name } }"),
    isNull('ID = "7"', "{ user(id: $v) { name } me { name } }"),
    isNull('ID = "7"', "{ forms(filter: { authorIds: [$v] }) { totalCount } me { name } }"),
    isNull("SortOrder", "{ users(orderBy: { direction: $v }) { totalCount } me { name } }"),
    isNull('String = "User"', "{ __type(name: $v) { name } __typename }"),
    isNull("Boolean = true", "{ me { name @skip(if: $v) } __typename }"),
    isNull("Boolean = true", "{ me @include(if: $v) { name } }"),
    isNull("Boolean = true", "{ me { name @include(if: $v) @skip(if: true) } }"),
    isNull("Boolean = true", unit("ancestors { ancestors { ... @include(if: $v) { name } } }")),
    isNull(
      'ID = "7"',
      `{ a: deleteGroup(id: $v) b: updateGroup(id: "${ids.group}", input: { name: "Crew" }) { name } }`,
      "mutation",
    ),
  ];
}

function merging(ids: Ids): (Case | string)[] {
  const nodes = (selections: string, fragments = "") =>
    `{ nodes(ids: ["${ids.user}", "${ids.group}", "7", "${ids.unit}"]) { ${selections} } } ${fragments}`;
  return [
    "{ b: __typename me { name } a: __typename me { id name } b: __typename }",
    "{ me { name @skip(if: true) id name } }",
    "{ me { ... @skip(if: true) { name } } }",
    "{ users(first: 1, search: null) { totalCount } users(search: null, first: 1) { nodes { name } } }",
    "{ forms(filter: { statuses: DRAFT, until: null }) { totalCount } forms(filter: { until: null, statuses: DRAFT }) { __typename } }",
    "mutation { __typename }",
    "{ me { ... on Node { __isNode: __typename id ... on User { name } } } }",
    "{ me { ... on Node { ... on Group { x: name } } ... on User { x: name } } }",
    "{ me { ... on Node { ... on Group { memberCount } } } }",
    nodes("__typename ... on Node { __isNode: __typename id }"),
    nodes("... on User { name id } id ... on Group { id name } __typename ... on User { active }"),
    nodes("... on User { x: name } ... on BusinessUnit { x: path }"),
    nodes("... on User { ... { x: name } } ... on BusinessUnit { ... { x: path } }"),
    nodes("... on User { x: __typename @skip(if: false) } ... on BusinessUnit { ... { x: path } }"),
    nodes("... on User { businessUnit { name } } id ... on Node { ... on User { businessUnit { path name } } }"),
    nodes("... on User { ... on Node { ... on Group { memberCount } id } }"),
    nodes(
      "...A ...B",
      "fragment A on Node { ...B id } fragment B on Group { members { totalCount } ...C } fragment C on Node { __typename }",
    ),
  ];
}

function introspection(): (Case | string)[] {
  const type =
    "name kind description isOneOf specifiedByURL interfaces { name } possibleTypes { name } ofType { name }";
  const input = "name defaultValue isDeprecated deprecationReason type { kind ofType { kind name } }";
  const parts = `${type} enumValues { name } inputFields { ${input} } fields { __typename name args { ${input} } }`;
  return [
    ...["User", "Node", "Scope", "AccessChange", "FieldInput", "DateTime", "Nothing"].map(
      (name) => `{ __type(name: "${name}") { ${parts} } }`,
    ),
    "{ __schema { __typename description queryType { name } mutationType { name } subscriptionType { name } } }",
    "{ ... on Query { s: __schema { ...S } s: __schema { mutationType { name } } } } fragment S on __Schema { queryType { kind } }",
    ...withEach(
      'query ($all: Boolean) { __type(name: "Tenant") { fields(includeDeprecated: $all) { name } } }',
      "{}",
      '{"all": true}',
    ),
  ];
}
