import { Text } from "@mantine/core";
import { AlertIcon, CheckIcon } from "@primer/octicons-react";
import { useLocation } from "react-router";
import { formatCount } from "../ui/format";
import type { DraftView } from "./OpenDraft";

export function SaveStatus({ view, errorCount }: { view: DraftView; errorCount: number }) {
  const { draft, isStored, hasUnsavedEdits, failure } = view;
  // Until the page has the draft's address, a reload would show an empty form.
  const hasAddress = useLocation().pathname.endsWith(draft.id);
  return (
    <div>
      {errorCount > 0 && (
        <Text c="var(--mantine-color-error)" fw={500}>
          {formatCount(errorCount, "answer needs", "answers need")} attention
        </Text>
      )}
      {failure && hasUnsavedEdits ? (
        <Text c="var(--mantine-color-error)" fw={500} role="alert">
          <AlertIcon /> Not saved. {failure} Keep this page open until you can send the form.
        </Text>
      ) : (
        <Text c="dimmed">
          {!isStored && !hasUnsavedEdits ? (
            "Saves as you type"
          ) : hasUnsavedEdits || !hasAddress ? (
            "Saving…"
          ) : (
            <>
              <CheckIcon /> Saved on this device
            </>
          )}
        </Text>
      )}
    </div>
  );
}
