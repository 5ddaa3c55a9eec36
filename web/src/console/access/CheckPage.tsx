import { Alert, Text } from "@mantine/core";
import { CheckCircleFillIcon, XCircleFillIcon } from "@primer/octicons-react";
import { graphql, type Schema } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { GrantSources, ResourceSourceFields, type Source, SourceFields } from "../permissions/GrantSources";
import { Picker } from "../pickers/Picker";
import { allUsers } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { GroupLinks } from "../ui/links";
import { Page, Section } from "../ui/Page";
import { replaceApiNames } from "../ui/replaceApiNames";
import { EmptyState, QueryResult } from "../ui/states";
import { AccessQuestionFields } from "./AccessQuestionFields";
import { ACTIONS, type AccessQuestion, type Action, useAccessQuestion } from "./accessQuestion";

const Check = graphql(
  `query Check($input: CheckInput!) { check(input: $input) { allowed reason groups { id name } sources { ...SourceFields } } }`,
  [SourceFields],
);
const CheckResource = graphql(
  `query CheckResource($input: ResourceCheckInput!) {
    checkResources(inputs: [$input]) { allowed reason sources { ...ResourceSourceFields } }
  }`,
  [ResourceSourceFields],
);

export function CheckPage() {
  const canCheckOthers = useViewer().hasPrivilege("TENANT_ADMINISTRATOR");
  const question = useAccessQuestion(Object.keys(ACTIONS) as Action[]);
  return (
    <Page
      title="Check access"
      description={canCheckOthers ? "Can this person do this, and why?" : "Can you do this, and why?"}
    >
      <AccessQuestionFields question={question}>
        {canCheckOthers && (
          <Picker
            label="Person"
            placeholder="You"
            source={allUsers}
            value={question.user}
            onChange={(user) => question.set({ user: user?.id })}
          />
        )}
      </AccessQuestionFields>
      {question.isComplete ? (
        <Answer question={question} />
      ) : (
        <EmptyState>Choose an action and what it applies to. The answer shows here, with its reason.</EmptyState>
      )}
    </Page>
  );
}

function Answer({ question }: { question: AccessQuestion }) {
  const userId = question.userId || null;
  const { input, resource } = question;
  return resource ? (
    <ResourceAnswer input={{ ...resource.input, userId }} />
  ) : (
    <BuiltInAnswer input={{ ...input, userId }} />
  );
}

function BuiltInAnswer({ input }: { input: Schema<"CheckInput"> }) {
  const query = useApiQuery(Check, { input });
  return <QueryResult query={query}>{({ check }) => check && <Decision {...check} />}</QueryResult>;
}

function ResourceAnswer({ input }: { input: Schema<"ResourceCheckInput"> }) {
  const query = useApiQuery(CheckResource, { input });
  return (
    <QueryResult query={query}>
      {({ checkResources }) => checkResources?.[0] && <Decision {...checkResources[0]} />}
    </QueryResult>
  );
}

interface DecisionProps {
  allowed: boolean;
  reason: string;
  groups?: { id: string; name: string }[];
  sources: Source[];
}

function Decision({ allowed, reason, groups = [], sources }: DecisionProps) {
  return (
    <>
      <Alert
        role="status"
        color={allowed ? "green" : "red"}
        icon={allowed ? <CheckCircleFillIcon /> : <XCircleFillIcon />}
        title={allowed ? "Allowed" : "Not allowed"}
      >
        {replaceApiNames(reason)}
      </Alert>
      {groups.length > 0 && (
        <Text>
          The privilege comes from <GroupLinks groups={groups} />.
        </Text>
      )}
      {sources.length > 0 && (
        <Section title="The grants behind it">
          <GrantSources sources={sources} />
        </Section>
      )}
    </>
  );
}
