import { Button, Paper, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { type Answers, byKey } from "../fields/answers";
import { checkAnswers } from "../fields/checkAnswers";
import { FieldInputs } from "../fields/FieldInputs";
import type { Field } from "../fields/field";
import { type FillableTemplate, MAX_LOOKUP_ROWS } from "../offline/copies";
import { isTooLarge } from "../offline/refreshCopies";
import { ids, type Option } from "../pickers/Picker";
import { useViewer } from "../shell/viewer";
import { LeaveGuard } from "../ui/LeaveGuard";
import { Page } from "../ui/Page";
import { ErrorAlert } from "../ui/states";
import { ApproverList } from "./ApproverList";
import { DiscardButton } from "./DiscardButton";
import { DraftNotices } from "./DraftNotices";
import type { OpenDraft } from "./OpenDraft";
import { SaveStatus } from "./SaveStatus";
import { lookupSearch } from "./searches";
import { loadTemplate } from "./startDraft";
import { APPROVERS, refusalErrors, useErrorFocus, withoutProblems } from "./useErrors";
import { useOpenDraft } from "./useOpenDraft";
import { useSend } from "./useSend";

export const BACK_TO_LIBRARY = { to: "/library", label: "Fill out a form" };

interface Props {
  open: OpenDraft;
  openedAt: string;
  leftOut?: string[];
}

export function DraftPage({ open, openedAt, leftOut }: Props) {
  const { id: userId, tenant } = useViewer();
  const view = useOpenDraft(open, openedAt);
  const { draft, answers } = view;
  const { id: templateId, name, fields } = draft.template;
  const newest = useQuery({
    queryKey: ["newest template", templateId],
    queryFn: () => loadTemplate(userId, templateId),
  }).data;
  // Approval is a setting of the template and not of a version, so it may have changed since the draft began.
  const { requiresApproval } = newest ?? draft.template;

  const [page, focusFirstError] = useErrorFocus();
  const send = useSend(open, focusFirstError);
  const [wasChecked, setWasChecked] = useState(false);
  const checked = checkAnswers(fields, answers, tenant.timeZone);
  if (requiresApproval && draft.approvers.length === 0) checked.errors[APPROVERS] = "Choose at least one approver.";
  const errors = { ...refusalErrors(draft), ...(wasChecked && checked.errors) };
  const isSending = send.isPending || send.isLeaving;
  const isLocked = view.isGone || Boolean(draft.submission);

  function changeAnswers(next: Answers) {
    const changed = Object.entries(next).filter(([key, answer]) => answer !== byKey(answers, key));
    const keys = changed.map(([key]) => key);
    const setAnswers = open.withAnswers(Object.fromEntries(changed));
    if (!isLocked) void open.edit((old) => withoutProblems(setAnswers(old), keys));
  }
  function changeApprovers(approvers: Option[]) {
    void open.edit((old) => withoutProblems({ ...old, approvers }, [APPROVERS]));
  }
  function submit() {
    setWasChecked(true);
    if (Object.keys(checked.errors).length > 0) return focusFirstError();
    send.start({ answers: checked.values, approverIds: requiresApproval ? ids(draft.approvers) : [] });
  }

  return (
    <div className="draft-page" ref={page}>
      <Page title={name} back={BACK_TO_LIBRARY}>
        {!isSending && <DraftNotices open={open} view={view} newest={newest} leftOut={leftOut} />}
        <fieldset disabled={isLocked || isSending} aria-label="Answers">
          <Stack>
            <Paper p={{ base: "md", sm: "lg" }}>
              <FieldInputs
                fields={fields.map((field) => withOfflineHelp(field, newest))}
                answers={answers}
                errors={errors}
                onChange={changeAnswers}
                searchLookup={lookupSearch(draft)}
              />
              {fields.length === 0 && <Text c="dimmed">This form has no questions.</Text>}
            </Paper>
            {requiresApproval && <ApproverList draft={draft} error={errors[APPROVERS]} onChange={changeApprovers} />}
          </Stack>
        </fieldset>
        <ErrorAlert error={send.error} />
        {(!isLocked || isSending) && (
          <Paper className="send-bar">
            <SaveStatus view={view} errorCount={Object.keys(errors).length} />
            <Button h={44} px="xl" flex="none" loading={isSending} onClick={submit}>
              Send
            </Button>
          </Paper>
        )}
        {view.isStored && !view.isGone && !isSending && <DiscardButton open={open} draft={draft} />}
        {view.failure && view.hasUnsavedEdits && <LeaveGuard />}
      </Page>
    </div>
  );
}

function withOfflineHelp(field: Field, template: FillableTemplate | null | undefined): Field {
  const source = template?.lookupSources?.find(({ dataSourceId }) => dataSourceId === field.dataSourceId);
  if (!source || !isTooLarge(source)) return field;
  const note = `This list has over ${MAX_LOOKUP_ROWS.toLocaleString()} rows, so it cannot be searched offline.`;
  return { ...field, help: field.help ? `${field.help}\n${note}` : note };
}
