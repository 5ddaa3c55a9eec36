import { Text, Textarea } from "@mantine/core";
import { useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { updateDraft } from "../offline/draftStore";
import { useDraftContinuing } from "../offline/useStored";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";
import { explainChange } from "./explainChange";
import type { FormDetails } from "./formDetails";

const RecallForm = graphql(
  `mutation RecallForm($id: ID!, $revision: Int!) { recallForm(id: $id, expectedRevision: $revision) { id } }`,
);
const DeleteDraft = graphql(
  `mutation DeleteReadDraft($id: ID!, $revision: Int!) { deleteDraft(id: $id, expectedRevision: $revision) }`,
);
const VoidForm = graphql(`mutation VoidForm($id: ID!, $reason: String!) { voidForm(id: $id, reason: $reason) { id } }`);

export function RecallDialog({ form: { id, revision } }: { form: FormDetails }) {
  return (
    <FormDialog
      title="Recall this form?"
      submitLabel="Recall"
      submit={() => request(RecallForm, { id, revision }).catch(explainChange)}
      successMessage="Form recalled"
    >
      <Text>It becomes a draft that only you can see. When you submit it again, every approver decides again.</Text>
    </FormDialog>
  );
}

export function DeleteDraftDialog({ form: { id, revision, history } }: { form: FormDetails }) {
  const navigate = useNavigate();
  const onDevice = useDraftContinuing(id);
  async function remove() {
    await request(DeleteDraft, { id, revision }).catch(explainChange);
    if (onDevice) await updateDraft(onDevice, () => undefined);
  }
  return (
    <FormDialog
      title="Delete this draft?"
      submitLabel="Delete"
      destructive
      submit={remove}
      successMessage="Draft deleted"
      onSuccess={() => navigate("/forms?tab=mine", { replace: true })}
    >
      <Text>
        Its {history.length > 0 ? "answers, files and history" : "answers and files"} are deleted for good.
        {onDevice && " So are your unsent changes on this device."}
      </Text>
    </FormDialog>
  );
}

/** To correct a form is to void it and then start a draft from its answers. */
export function VoidDialog({ form: { id, template }, toCorrect }: { form: FormDetails; toCorrect?: boolean }) {
  const navigate = useNavigate();
  const [reason, setReason] = useState("");
  return (
    <FormDialog
      title={toCorrect ? "Correct this form" : "Void this form"}
      submitLabel={toCorrect ? "Void and correct" : "Void"}
      destructive
      submit={() => request(VoidForm, { id, reason })}
      successMessage="Form voided"
      onSuccess={() => toCorrect && navigate(`/library/copy/${id}`)}
    >
      <Text>
        A voided form leaves every report and list, but can still be opened. This cannot be undone.
        {toCorrect &&
          ` You then get a new draft of ${template.name} with these answers, to correct and send in your own name.`}
      </Text>
      <ApiField name="reason">
        <Textarea
          label="Reason"
          description="Everyone who can see the form can read it."
          required
          data-autofocus
          autosize
          minRows={2}
          maxRows={10}
          value={reason}
          onChange={({ target }) => setReason(target.value)}
        />
      </ApiField>
    </FormDialog>
  );
}
