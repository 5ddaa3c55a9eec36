import { SimpleGrid, TextInput } from "@mantine/core";
import { useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { ApiError } from "../../api/send";
import { request } from "../data/queries";
import { fieldError, useAction } from "../data/useAction";
import { useFormFields } from "../data/useFormFields";
import { useIdParam } from "../data/useUrlParams";
import { EditorButtons } from "../ui/EditorButtons";
import { Form } from "../ui/Form";
import { LeaveGuard, SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { Page, Panel, Section } from "../ui/Page";
import { ErrorAlert, NotFound, QueryResult } from "../ui/states";
import { ActionList, actionEntry } from "./ActionList";
import { type TypeDefinition, typePath, useTypeDefinitions } from "./resourceType";

const TypeWithKey = graphql(`query TypeWithKey($key: String!) { resourceType(key: $key) { name } }`);
const DefineType = graphql(`mutation DefineResourceType($input: ResourceTypeInput!) {
  defineResourceType(input: $input) { id }
}`);

const PROPERTIES = [
  ["ownerProperty", "Owner property"],
  ["businessUnitProperty", "Business unit property"],
  ["parentProperty", "Parent property"],
] as const;

export function NewTypePage() {
  return <Editor />;
}

export function EditTypePage() {
  const id = useIdParam();
  return (
    <QueryResult query={useTypeDefinitions()}>
      {({ resourceTypes }) => {
        const type = resourceTypes?.find((type) => type.id === id);
        return type ? <Editor type={type} /> : <NotFound noun="resource type" />;
      }}
    </QueryResult>
  );
}

function toValues(type?: TypeDefinition) {
  return {
    name: type?.name ?? "",
    key: type?.key ?? "",
    actions: type ? type.actions.map(actionEntry) : [actionEntry()],
    ownerProperty: type?.ownerProperty ?? "owner",
    businessUnitProperty: type?.businessUnitProperty ?? "businessUnit",
    parentProperty: type?.parentProperty ?? "parent",
  };
}

async function save(values: ReturnType<typeof toValues>, isNew: boolean) {
  // The mutation would replace a type that has this key.
  const existing = isNew && (await request(TypeWithKey, { key: values.key })).resourceType;
  if (existing) {
    const message = `The type "${existing.name}" already has this key.`;
    throw new ApiError({ message, extensions: { code: "CONFLICT", field: "key" } });
  }
  const actions = values.actions.map(({ key, label }) => ({ key, label: label || null }));
  return (await request(DefineType, { input: { ...values, actions } })).defineResourceType;
}

function Editor({ type }: { type?: TypeDefinition }) {
  const navigate = useNavigate();
  const [initial] = useState(() => toValues(type));
  const { values, textProps, valueProps } = useFormFields(initial);
  const action = useAction((submitted: typeof values) => save(submitted, !type), {
    successMessage: "Resource type saved",
    inlineError: true,
    onSuccess: (saved) => saved && navigate(typePath(saved), SKIP_LEAVE_GUARD),
  });
  // An error applies to the values that were submitted, so it is hidden as soon as they are edited.
  const error = action.variables === values ? action.error : null;
  const back = type ? { to: typePath(type), label: type.name } : { to: "/resources", label: "Resources" };

  return (
    <Page title={type ? "Edit resource type" : "New resource type"} back={back}>
      {values !== initial && <LeaveGuard />}
      <Form action={{ isPending: action.isPending, mutate: () => action.mutate(values) }} gap="lg">
        <Panel>
          <SimpleGrid cols={{ base: 1, sm: 2 }}>
            <TextInput
              label="Name"
              description="The title of its tab, such as Invoices."
              required
              error={fieldError(error, "name")}
              {...textProps("name")}
            />
            <TextInput
              label="Key"
              description="What your application calls it, such as invoice. It never changes."
              required
              readOnly={Boolean(type)}
              variant={type && "filled"}
              error={fieldError(error, "key")}
              {...textProps("key")}
            />
          </SimpleGrid>
        </Panel>
        <ActionList {...valueProps("actions")} />
        <Section title="AuthZEN" description="The names under which a request gives the facts of a record.">
          <Panel>
            <SimpleGrid cols={{ base: 1, sm: 3 }}>
              {PROPERTIES.map(([field, label]) => (
                <TextInput key={field} label={label} required error={fieldError(error, field)} {...textProps(field)} />
              ))}
            </SimpleGrid>
          </Panel>
        </Section>
        <ErrorAlert error={error} />
        <EditorButtons saveLabel="Save resource type" cancelTo={back.to} isSaving={action.isPending} />
      </Form>
    </Page>
  );
}
