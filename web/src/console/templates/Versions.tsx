import { Badge, Button, Group, Text } from "@mantine/core";
import { useMemo, useState } from "react";
import { useNavigate } from "react-router";
import { useUrlParams } from "../data/useUrlParams";
import type { Field } from "../fields/field";
import { FormDialog, useDialog } from "../ui/dialogs";
import { Section, TextLink } from "../ui/Page";
import { EmptyState } from "../ui/states";
import { DataTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";
import { toItems } from "./draft/fields";
import { Preview, WithPreview } from "./Preview";
import { ReadOnlyItems } from "./questions/ReadOnlyItems";
import type { DraftState } from "./useDraft";
import type { Template } from "./useTemplate";

interface Props {
  template: Template;
  state: DraftState;
}

export function Versions({ template, state }: Props) {
  const formatTime = useTimeFormat();
  const number = Number(useUrlParams().get("version"));
  const fields = template.versionFields[number - 1];
  if (fields) return <Version template={template} state={state} number={number} fields={fields} />;
  if (!template.versions?.length)
    return <EmptyState>There are no versions yet. Each time that you publish, the questions are kept here.</EmptyState>;
  return (
    <DataTable
      label="Versions"
      rows={template.versions}
      columns={[
        {
          title: "Version",
          cell: ({ number }) => (
            <Group gap="xs">
              <TextLink to={`?version=${number}`}>Version {number}</TextLink>
              {number === template.publishedVersion && <Badge color="green">Current</Badge>}
            </Group>
          ),
        },
        { title: "Published", cell: ({ publishedAt }) => publishedAt && formatTime(publishedAt) },
        { title: "Questions", alignRight: true, cell: ({ number }) => template.versionFields[number - 1]?.length },
      ]}
    />
  );
}

function Version({ template, state, number, fields }: Props & { number: number; fields: Field[] }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const { history } = state;
  const items = useMemo(() => toItems(fields, history), [fields, history]);
  const [openId, setOpenId] = useState<string | null>(null);
  const restoreDialog = (
    <FormDialog
      title={`Restore version ${number}?`}
      submitLabel="Restore"
      submit={async () => state.set({ items })}
      onSuccess={() => navigate(`/templates/${template.id}/questions`)}
    >
      <Text>
        Its questions replace those in the draft, with any changes that are not published. Forms are not affected until
        you publish again.
      </Text>
    </FormDialog>
  );
  return (
    <Section
      title={`Version ${number}`}
      description={<TextLink to={`/templates/${template.id}/versions`}>All versions</TextLink>}
      actions={
        template.viewerCanEdit && (
          <Button variant="default" onClick={() => showDialog(restoreDialog)}>
            Restore into the draft
          </Button>
        )
      }
    >
      <WithPreview preview={<Preview items={items} history={history} openId={openId} />}>
        <ReadOnlyItems items={items} openId={openId} onOpen={setOpenId} />
      </WithPreview>
    </Section>
  );
}
