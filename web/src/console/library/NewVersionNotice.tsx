import { Text } from "@mantine/core";
import { fitAnswers } from "../fields/fitAnswers";
import type { FillableTemplate } from "../offline/copies";
import { FormDialog, useDialog } from "../ui/dialogs";
import { Notice } from "./Notice";
import type { DraftView, OpenDraft } from "./OpenDraft";
import { toDraftTemplate } from "./startDraft";

interface Props {
  open: OpenDraft;
  view: DraftView;
  newest: FillableTemplate;
}

export function NewVersionNotice({ open, view: { draft, answers }, newest }: Props) {
  const showDialog = useDialog();
  const template = toDraftTemplate(newest);
  if (template.version <= draft.template.version) return null;

  const { leftOut } = fitAnswers(draft.template.fields, answers, template.fields);
  function move() {
    const fitted = fitAnswers(draft.template.fields, open.getSnapshot().answers, template.fields);
    const setAnswers = open.withAnswers(fitted.answers);
    return open.edit((old) => setAnswers({ ...old, template, answers: {}, files: {}, refusal: undefined }));
  }
  const dialog = (
    <FormDialog title="Move to the newest version?" submitLabel="Move" submit={move}>
      <Text>
        {leftOut.length > 0
          ? `These answers do not fit it, and will be removed: ${leftOut.join(", ")}. The others are kept.`
          : "All your answers are kept."}
      </Text>
    </FormDialog>
  );
  return (
    <Notice
      title="This form has a newer version"
      action={{ label: "Move to the newest version", run: () => showDialog(dialog) }}
    >
      <Text>The version that you started on is accepted for 30 days after it was replaced.</Text>
    </Notice>
  );
}
