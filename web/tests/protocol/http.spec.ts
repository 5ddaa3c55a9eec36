import { buildClientSchema, getIntrospectionQuery, type IntrospectionQuery, validateSchema } from "graphql";
import { auditServer } from "graphql-http";
import { Api } from "../support/api";
import { expect, test } from "../support/fixtures";

test("every audit of GraphQL over HTTP passes, the optional ones too", async ({ server }) => {
  const results = await auditServer({ url: `${server.url}/graphql` });

  const failures = results.flatMap((result) => (result.status === "ok" ? [] : `${result.name}: ${result.reason}`));
  expect(failures).toEqual([]);
  expect(results.length).toBeGreaterThanOrEqual(60);
});

test("the fullest introspection query fits the limits, and gives a valid schema", async ({ server }) => {
  const query = getIntrospectionQuery({
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    schemaDescription: true,
    inputValueDeprecation: true,
    oneOf: true,
  });

  const schema = buildClientSchema(await new Api(server.url).send<IntrospectionQuery>(query));

  expect(validateSchema(schema)).toEqual([]);
  expect(Object.keys(schema.getSubscriptionType()?.getFields() ?? {})).toContain("permissionsChanged");
});
