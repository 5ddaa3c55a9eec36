import { Button, Group } from "@mantine/core";
import { Link } from "react-router";
import { SKIP_LEAVE_GUARD } from "./LeaveGuard";

interface Props {
  saveLabel: string;
  cancelTo: string;
  isSaving: boolean;
  disabled?: boolean;
}

/** Ends the form of a page that edits one thing. Cancel is deliberate, so it leaves without asking. */
export function EditorButtons({ saveLabel, cancelTo, isSaving, disabled }: Props) {
  return (
    <Group gap="xs">
      <Button type="submit" loading={isSaving} disabled={disabled}>
        {saveLabel}
      </Button>
      <Button component={Link} to={cancelTo} {...SKIP_LEAVE_GUARD} variant="default">
        Cancel
      </Button>
    </Group>
  );
}
