import { Alert } from "@mantine/core";
import { DeviceMobileIcon } from "@primer/octicons-react";
import { useDraftContinuing } from "../offline/useStored";
import { TextLink } from "../ui/Page";

/** The page shows the server's answers, so without this the changes that were made here would seem lost. */
export function UnsentChangesNotice({ formId }: { formId: string }) {
  const draft = useDraftContinuing(formId);
  if (!draft) return null;
  return (
    <Alert role="status" icon={<DeviceMobileIcon />} title="This device has changes that are not sent yet">
      They are not shown below. <TextLink to={`/library/drafts/${draft.id}`}>Open your changes</TextLink>
    </Alert>
  );
}
