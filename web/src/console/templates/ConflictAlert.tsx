import { Alert, Button, Group, Text } from "@mantine/core";
import { Dialog, useDialog } from "../ui/dialogs";
import type { Part } from "./draft/draft";
import { Preview } from "./Preview";
import type { DraftState } from "./useDraft";

const PART_NAMES: Record<Part, string> = {
  name: "the name",
  items: "the questions",
  fillerUsers: "the users who can fill it out",
  fillerGroups: "the groups who can fill it out",
  requiresApproval: "the approval setting",
  formGroup: "the form group",
};

interface Props {
  state: DraftState;
  conflict: NonNullable<DraftState["conflict"]>;
  onResolved(): void;
}

export function ConflictAlert({ state, conflict: { theirChanges, theirItems, keepMine }, onResolved }: Props) {
  const showDialog = useDialog();
  const contested = theirChanges.filter((part) => state.myChanges.includes(part));
  const resolve = (choice: () => void) => () => {
    choice();
    onResolved();
  };
  const theirQuestions = (
    <Dialog wide title="Their questions">
      <Preview items={theirItems} history={state.history} />
    </Dialog>
  );
  return (
    <Alert color="yellow" title="Someone else changed this template while you were editing">
      <Text>
        {theirChanges.length > 0 ? `They changed ${listParts(theirChanges)}.` : "They published it."} Your changes are
        still here, and not saved.{" "}
        {contested.length > 0
          ? `If you keep yours and save, you replace their changes to ${listParts(contested)}.`
          : "You can keep yours without undoing theirs."}
      </Text>
      <Group gap="xs" mt="xs">
        <Button size="xs" onClick={resolve(keepMine)}>
          Keep my changes
        </Button>
        <Button size="xs" variant="default" onClick={resolve(state.discard)}>
          Discard my changes
        </Button>
        {theirChanges.includes("items") && (
          <Button size="xs" variant="default" onClick={() => showDialog(theirQuestions)}>
            See their questions
          </Button>
        )}
      </Group>
    </Alert>
  );
}

function listParts(parts: Part[]): string {
  return new Intl.ListFormat("en").format(parts.map((part) => PART_NAMES[part]));
}
