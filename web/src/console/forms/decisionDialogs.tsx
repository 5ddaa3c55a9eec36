import { Input, SegmentedControl, Stack, Text, Textarea, TextInput } from "@mantine/core";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useFormFields } from "../data/useFormFields";
import { SignaturePad } from "../fields/SignaturePad";
import { approvers } from "../pickers/approvers";
import { ids, MultiPicker, type Option } from "../pickers/Picker";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";
import { explainChange } from "./explainChange";
import type { FormDetails } from "./formDetails";

const ApproveForm = graphql(`mutation ApproveForm(
  $id: ID!, $revision: Int!, $signature: String!, $comment: String, $addApproverIds: [ID!]
) {
  approveForm(
    id: $id, expectedRevision: $revision, signature: $signature, comment: $comment, addApproverIds: $addApproverIds
  ) { id }
}`);
const RejectForm = graphql(`mutation RejectForm($id: ID!, $revision: Int!, $comment: String!) {
  rejectForm(id: $id, expectedRevision: $revision, comment: $comment) { id }
}`);

const LONGEST_SIGNATURE = 100_000;

interface Props {
  /** This is the form as it was read. A dialog's props stay as they were when it opened, whatever is refetched. */
  form: FormDetails;
  onDecided(): void;
}

export function ApproveDialog({ form: { id, revision }, onDecided }: Props) {
  const { values, set, textProps, valueProps } = useFormFields({
    method: "Type",
    typed: "",
    drawn: null as string | null,
    comment: "",
    added: [] as Option[],
  });
  const isDrawing = values.method === "Draw";
  const signature = (isDrawing ? values.drawn : values.typed.trim()) ?? "";
  const isTooLong = signature.length > LONGEST_SIGNATURE;
  const variables = { id, revision, signature, comment: values.comment || null, addApproverIds: ids(values.added) };
  return (
    <FormDialog
      title="Approve this form"
      submitLabel="Approve"
      disabled={isDrawing && (!signature || isTooLong)}
      submit={() => request(ApproveForm, variables).catch(explainChange)}
      onSuccess={onDecided}
    >
      <SegmentedControl
        aria-label="How to sign"
        data={[
          { value: "Type", label: "Type your name" },
          { value: "Draw", label: "Draw" },
        ]}
        value={values.method}
        onChange={(method) => set({ method, drawn: null })}
      />
      {isDrawing ? (
        <Stack gap={4}>
          <SignaturePad label="Signature" onChange={(drawn) => set({ drawn })} />
          {isTooLong && <Input.Error role="alert">This drawing is too detailed. Clear it and sign again.</Input.Error>}
        </Stack>
      ) : (
        <ApiField name="signature">
          <TextInput
            label="Signature"
            required
            data-autofocus
            autoComplete="name"
            placeholder="Your full name"
            {...textProps("typed")}
          />
        </ApiField>
      )}
      <ApiField name="comment">
        <Textarea label="Comment" autosize minRows={2} maxRows={8} {...textProps("comment")} />
      </ApiField>
      <ApiField name="addApproverIds">
        <MultiPicker
          label="Further approvers"
          description="They review it after everyone who is already in line."
          source={approvers}
          {...valueProps("added")}
        />
      </ApiField>
    </FormDialog>
  );
}

export function RejectDialog({ form: { id, revision, author }, onDecided }: Props) {
  const [comment, setComment] = useState("");
  return (
    <FormDialog
      title="Reject this form"
      submitLabel="Reject"
      destructive
      submit={() => request(RejectForm, { id, revision, comment }).catch(explainChange)}
      onSuccess={onDecided}
    >
      <Text>It goes back to {author.name}, who can correct it and submit it again.</Text>
      <ApiField name="comment">
        <Textarea
          label="Comment"
          description="Say what needs to be corrected."
          required
          data-autofocus
          autosize
          minRows={3}
          maxRows={10}
          value={comment}
          onChange={({ target }) => setComment(target.value)}
        />
      </ApiField>
    </FormDialog>
  );
}
