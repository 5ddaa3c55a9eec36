import { Button } from "@mantine/core";
import { PencilIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { ActionMenu } from "../ui/ActionMenu";
import { DownloadButton } from "../ui/DownloadButton";
import { useDialog } from "../ui/dialogs";
import type { FormDetails } from "./formDetails";
import { DeleteDraftDialog, RecallDialog, VoidDialog } from "./withdrawalDialogs";

/** Offers everything that the viewer can do with a form, except to decide on it. */
export function FormActions({ form }: { form: FormDetails }) {
  const showDialog = useDialog();
  const { id, status, template } = form;
  return (
    <>
      {form.viewerCanEdit && (
        <Button component={Link} to={`/library/forms/${id}`} leftSection={<PencilIcon />}>
          {status === "REJECTED" ? "Correct" : "Continue"}
        </Button>
      )}
      {form.viewerCanRecall && (
        <Button variant="default" onClick={() => showDialog(<RecallDialog form={form} />)}>
          Recall
        </Button>
      )}
      {form.viewerCanVoid && template.viewerCanFill && (
        <Button
          variant="default"
          leftSection={<PencilIcon />}
          onClick={() => showDialog(<VoidDialog form={form} toCorrect />)}
        >
          Correct
        </Button>
      )}
      {status === "VOIDED" && template.viewerCanFill && (
        <Button component={Link} to={`/library/copy/${id}`} variant="default" leftSection={<PencilIcon />}>
          Start a draft from it
        </Button>
      )}
      <DownloadButton path={`/files/forms/${id}`}>Download PDF</DownloadButton>
      <ActionMenu
        targetName="this form"
        actions={[
          form.viewerCanVoid && { label: "Void", destructive: true, run: () => showDialog(<VoidDialog form={form} />) },
          form.viewerCanDelete && {
            label: "Delete draft",
            destructive: true,
            run: () => showDialog(<DeleteDraftDialog form={form} />),
          },
        ]}
      />
    </>
  );
}
