import { Checkbox, Text } from "@mantine/core";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { approvers } from "../pickers/approvers";
import { type Option, Picker } from "../pickers/Picker";
import { useViewer } from "../shell/viewer";
import { ApiField } from "../ui/ApiField";
import { Dialog, FormDialog, useDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";

const ReplaceApprover = graphql(`mutation ReplaceApprover($userId: ID!, $withId: ID!, $formId: ID) {
  changed: replaceApprover(userId: $userId, withId: $withId, formId: $formId)
}`);

export function ReplaceApproverDialog({ formId, approver }: { formId: string; approver: Option }) {
  const showDialog = useDialog();
  const isAdministrator = useViewer().hasPrivilege("TENANT_ADMINISTRATOR");
  const [successor, setSuccessor] = useState<Option | null>(null);
  const [everywhere, setEverywhere] = useState(false);
  const variables = { userId: approver.id, withId: successor?.id ?? "", formId: everywhere ? null : formId };
  const skipped = "Forms that the new approver wrote, or is already an approver of, are left as they are.";
  return (
    <FormDialog
      title={`Replace ${approver.name}`}
      submitLabel="Replace"
      submit={() => request(ReplaceApprover, variables)}
      successMessage={everywhere ? undefined : "Approver replaced"}
      onSuccess={({ changed }) =>
        everywhere &&
        showDialog(
          <Dialog title={`Replaced on ${formatCount(changed ?? 0, "form")}`}>
            <Text>{skipped}</Text>
          </Dialog>,
        )
      }
    >
      <Text>{approver.name} can no longer approve forms. The approvals that were already given are kept.</Text>
      <ApiField name="withId">
        <Picker
          label="New approver"
          required
          data-autofocus
          source={approvers}
          value={successor}
          onChange={setSuccessor}
        />
      </ApiField>
      {isAdministrator && (
        <Checkbox
          label="On all pending forms"
          description={skipped}
          checked={everywhere}
          onChange={({ target }) => setEverywhere(target.checked)}
        />
      )}
    </FormDialog>
  );
}
