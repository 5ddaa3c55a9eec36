import { NativeSelect, SimpleGrid, Text, TextInput } from "@mantine/core";
import { useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request, useApiQuery } from "../data/queries";
import { fieldError, useAction } from "../data/useAction";
import { useFormFields } from "../data/useFormFields";
import { useIdParam } from "../data/useUrlParams";
import { ids, MultiPicker, type Option, Picker } from "../pickers/Picker";
import { activeUsers, grantedTemplates, groups } from "../pickers/sources";
import { Conditions } from "../reports/Conditions";
import { type Condition, ReportSource, withKey } from "../reports/definition";
import { EditorButtons } from "../ui/EditorButtons";
import { Form } from "../ui/Form";
import { selectOptions } from "../ui/format";
import { LeaveGuard, SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { Page, Panel, Section } from "../ui/Page";
import { ErrorAlert, NotFound, QueryResult } from "../ui/states";
import { ALERT_LIST_PATH, EVENT_LABELS, SavedAlert } from "./alert";

const OneAlert = graphql(`query OneAlert($id: ID!) { alert(id: $id) { ...SavedAlert } }`, [SavedAlert]);
const AlertSources = graphql(
  `query AlertSources($id: ID!) {
    template(id: $id) { requiresApproval } reportSources(templateIds: [$id]) { ...ReportSource }
  }`,
  [ReportSource],
);
const CreateAlert = graphql(`mutation CreateAlert($input: AlertInput!) { saved: createAlert(input: $input) { id } }`);
const UpdateAlert = graphql(`mutation UpdateAlert($id: ID!, $input: UpdateAlertInput!) {
  saved: updateAlert(id: $id, input: $input) { id }
}`);

export function NewAlertPage() {
  return <Editor />;
}

export function EditAlertPage() {
  const query = useApiQuery(OneAlert, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ alert }) => (alert ? <Editor alert={alert} /> : <NotFound noun="alert" />)}
    </QueryResult>
  );
}

function toValues(alert?: SavedAlert) {
  return {
    name: alert?.name ?? "",
    template: (alert?.template ?? null) as Option | null,
    event: alert?.event ?? "SUBMITTED",
    conditions: (alert?.conditions ?? []).map(withKey<Condition>),
    groups: alert?.groups ?? [],
    users: alert?.users ?? [],
  };
}

function save({ template, name, event, ...values }: ReturnType<typeof toValues>, id?: string) {
  const conditions = values.conditions.map(({ key: _, ...condition }) => condition);
  const input = { name, event, conditions, userIds: ids(values.users), groupIds: ids(values.groups) };
  return id
    ? request(UpdateAlert, { id, input })
    : request(CreateAlert, { input: { ...input, templateId: template?.id ?? "" } });
}

function Editor({ alert }: { alert?: SavedAlert }) {
  const navigate = useNavigate();
  const [initial] = useState(() => toValues(alert));
  const { values, textProps, valueProps } = useFormFields(initial);
  const sources = useApiQuery(AlertSources, { id: values.template?.id ?? "" }, { enabled: values.template !== null });
  const action = useAction((submitted: typeof values) => save(submitted, alert?.id), {
    successMessage: "Alert saved",
    inlineError: true,
    onSuccess: () => navigate(ALERT_LIST_PATH, SKIP_LEAVE_GUARD),
  });
  // An error applies to the values that were submitted, so it is hidden as soon as they are edited.
  const error = action.variables === values ? action.error : null;
  const neverHappens = values.event !== "SUBMITTED" && sources.data?.template?.requiresApproval === false;

  return (
    <Page title={alert ? "Edit alert" : "New alert"} back={{ to: ALERT_LIST_PATH, label: "Alerts" }}>
      {values !== initial && <LeaveGuard />}
      <Form action={{ isPending: action.isPending, mutate: () => action.mutate(values) }} gap="lg">
        <Panel>
          <TextInput
            label="Name"
            description="Each notification starts with it."
            required
            error={fieldError(error, "name")}
            {...textProps("name")}
          />
          <SimpleGrid cols={{ base: 1, sm: 2 }}>
            {alert ? (
              <TextInput label="Template" variant="filled" readOnly value={alert.template.name} />
            ) : (
              <Picker
                label="Template"
                required
                source={grantedTemplates("ALERT_CREATE")}
                error={fieldError(error, "templateId")}
                {...valueProps("template")}
              />
            )}
            <NativeSelect
              label="When"
              data={selectOptions(EVENT_LABELS)}
              description={neverHappens && "This template needs no approval, so its new forms will not set this off."}
              inputWrapperOrder={["label", "input", "description"]}
              {...textProps("event")}
            />
          </SimpleGrid>
        </Panel>
        {values.template && (
          <QueryResult query={sources}>
            {({ reportSources }) => (
              <Conditions
                whenNone="None: every such form sets off the alert."
                sources={reportSources ?? []}
                error={error}
                {...valueProps("conditions")}
              />
            )}
          </QueryResult>
        )}
        <Section title="Recipients" description="Only recipients who can see the form are notified.">
          <Panel>
            <SimpleGrid cols={{ base: 1, sm: 2 }}>
              <MultiPicker
                label="Notify groups"
                source={groups}
                error={fieldError(error, "groupIds")}
                {...valueProps("groups")}
              />
              <MultiPicker
                label="Notify people"
                source={activeUsers}
                error={fieldError(error, "userIds")}
                {...valueProps("users")}
              />
            </SimpleGrid>
            {values.groups.length + values.users.length === 0 && (
              <Text c="dimmed">Until you choose someone, this alert notifies nobody, not even you.</Text>
            )}
          </Panel>
        </Section>
        <ErrorAlert error={error} />
        <EditorButtons saveLabel="Save alert" cancelTo={ALERT_LIST_PATH} isSaving={action.isPending} />
      </Form>
    </Page>
  );
}
