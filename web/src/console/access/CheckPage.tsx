import { Alert, Text } from "@mantine/core";
import { CheckCircleFillIcon, XCircleFillIcon } from "@primer/octicons-react";
import { graphql, type ResultOf } from "../../api/graphql";
import { useData } from "../data/queries";
import { SourceFields, Sources } from "../permissions/Sources";
import { Picker } from "../pickers/Picker";
import { everyone } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { inConsoleWords } from "../ui/inConsoleWords";
import { GroupLinks } from "../ui/links";
import { Page, Section } from "../ui/Page";
import { Empty, Loaded } from "../ui/states";
import { QuestionFields } from "./QuestionFields";
import { ACTIONS, type Action, useQuestion } from "./question";

const Check = graphql(
  `query Check($input: CheckInput!) { check(input: $input) { allowed reason groups { id name } sources { ...SourceFields } } }`,
  [SourceFields],
);

export function CheckPage() {
  const ofOthers = useViewer().holds("TENANT_ADMINISTRATOR");
  const question = useQuestion(Object.keys(ACTIONS) as Action[]);
  const complete = question.asked.itemId !== "";
  const query = useData(
    Check,
    { input: { ...question.asked, userId: question.userId || null } },
    { enabled: complete },
  );
  return (
    <Page title="Check access" about={ofOthers ? "Can this person do this, and why?" : "Can you do this, and why?"}>
      <QuestionFields question={question}>
        {ofOthers && (
          <Picker
            label="Person"
            placeholder="You"
            source={everyone}
            value={question.user}
            onChange={(user) => question.set({ user: user?.id })}
          />
        )}
      </QuestionFields>
      {complete ? (
        <Loaded query={query}>{({ check }) => check && <Decision {...check} />}</Loaded>
      ) : (
        <Empty>Choose an action and what it applies to. The answer shows here, with its reason.</Empty>
      )}
    </Page>
  );
}

function Decision({ allowed, reason, groups, sources }: NonNullable<ResultOf<typeof Check>["check"]>) {
  return (
    <>
      <Alert
        role="status"
        color={allowed ? "green" : "red"}
        icon={allowed ? <CheckCircleFillIcon /> : <XCircleFillIcon />}
        title={allowed ? "Allowed" : "Not allowed"}
      >
        {inConsoleWords(reason)}
      </Alert>
      {groups.length > 0 && (
        <Text>
          The privilege comes from <GroupLinks groups={groups} />.
        </Text>
      )}
      {sources.length > 0 && (
        <Section title="The grants behind it">
          <Sources sources={sources} />
        </Section>
      )}
    </>
  );
}
