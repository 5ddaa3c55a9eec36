import { Alert, Button, Group, Paper, Stack, Text } from "@mantine/core";
import { AlertIcon } from "@primer/octicons-react";
import { hasCode } from "../../api/send";
import { fieldError } from "../data/useAction";
import { useDialog } from "../ui/dialogs";
import { ErrorAlert } from "../ui/states";
import { ConflictAlert } from "./ConflictAlert";
import { PublishDialog } from "./PublishDialog";
import type { DraftState } from "./useDraft";
import { ItemsError, type SaveAction } from "./useSave";
import type { Template } from "./useTemplate";

interface Props {
  template: Template | undefined;
  state: DraftState;
  save: SaveAction;
}

export function SaveBar({ template, state, save }: Props) {
  const showDialog = useDialog();
  const { draft, isChanged, myChanges } = state;
  // One's own save looks like someone else's if the template is fetched before the save has answered.
  const conflict = save.isPending ? null : state.conflict;
  const hasNewVersion = !template?.publishedVersion || template.hasUnpublishedChanges || myChanges.includes("items");
  const isBlocked = conflict !== null || save.isPending;
  const publish = () => save.mutate("publish");

  return (
    <Paper className="save-bar designer-bar" shadow="md" px="md" py="sm">
      <Stack gap="sm">
        {conflict ? (
          <ConflictAlert state={state} conflict={conflict} onResolved={save.reset} />
        ) : (
          <Failure save={save} state={state} />
        )}
        <Group gap="xs" wrap="nowrap">
          <Text flex={1} role="status" fw={isChanged ? 600 : undefined} c={isChanged ? undefined : "dimmed"}>
            {describe(template, isChanged)}
          </Text>
          <Button
            variant={hasNewVersion ? "default" : "filled"}
            disabled={isBlocked || (template && !isChanged)}
            loading={save.isPending && save.variables === "save"}
            onClick={() => save.mutate("save")}
          >
            Save
          </Button>
          <Button
            disabled={isBlocked || !hasNewVersion || draft.items.length === 0}
            loading={save.isPending && save.variables === "publish"}
            onClick={() => showDialog(<PublishDialog template={template} draft={draft} onConfirm={publish} />)}
          >
            Publish
          </Button>
        </Group>
      </Stack>
    </Paper>
  );
}

function describe(template: Template | undefined, isChanged: boolean): string {
  if (isChanged) return "Unsaved changes";
  if (!template) return "Not saved yet";
  return !template.publishedVersion || template.hasUnpublishedChanges ? "Saved, not published" : "Saved and published";
}

function Failure({ save: { error, variables }, state }: Omit<Props, "template">) {
  const isShownAbove = error instanceof ItemsError || fieldError(error, "name");
  if (isShownAbove) {
    return (
      <Text c="var(--mantine-color-error)" role="alert">
        Not saved. Correct what is marked.
      </Text>
    );
  }
  if (variables !== "publish" || !hasCode(error, "CONFLICT") || state.isChanged) return <ErrorAlert error={error} />;
  return (
    <Alert color="yellow" icon={<AlertIcon />} title="Not published">
      Someone else changed this template first, and this page now shows their changes. Look them over, and publish
      again.
    </Alert>
  );
}
