import { Alert, Button, Group, Stack, Text } from "@mantine/core";
import { AlertIcon } from "@primer/octicons-react";
import { useViewer } from "../shell/viewer";
import { Dialog, useDialog } from "../ui/dialogs";
import type { Draft } from "./draft/draft";
import type { Template } from "./useTemplate";

interface Props {
  template: Template | undefined;
  draft: Draft;
  onConfirm(): void;
}

export function PublishDialog({ template, draft, onConfirm }: Props) {
  const showDialog = useDialog();
  const isLastEdit = !useViewer().hasPrivilege("TEMPLATE_EDIT");
  const hasFillers = draft.fillerUsers.length + draft.fillerGroups.length > 0;
  const version = (template?.publishedVersion ?? 0) + 1;
  return (
    <Dialog title={`Publish version ${version}?`}>
      <Stack>
        <Text>
          {version === 1
            ? "Publishing makes the form ready to be filled out."
            : "New forms will ask these questions. Forms that are already started or sent keep the questions they had."}
        </Text>
        {isLastEdit && (
          <Alert color="yellow" icon={<AlertIcon />} title="You cannot edit it afterwards">
            Template Create lets you edit your template only until it is published. After that, any change to its
            questions or settings needs someone with Template Edit.
          </Alert>
        )}
        {!hasFillers && (
          <Alert color="yellow" icon={<AlertIcon />} title="Nobody can fill it out yet">
            Name users or groups in Settings, under “Who can fill out this form?”
          </Alert>
        )}
        <Group justify="flex-end" gap="xs" mt="xs">
          <Button variant="default" onClick={() => showDialog(null)}>
            Cancel
          </Button>
          <Button
            onClick={() => {
              showDialog(null);
              onConfirm();
            }}
          >
            Publish
          </Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
