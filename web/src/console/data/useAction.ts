import { notifications } from "@mantine/notifications";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { ApiError } from "../../api/send";
import { inConsoleWords } from "../ui/inConsoleWords";

interface Options<Result> {
  /** Announced on success. */
  done?: string;
  onDone?: (result: Result) => void;
  /** The caller shows the error where it happened, so no toast is needed. */
  showsError?: boolean;
  /** As for a download. */
  changesNothing?: boolean;
}

/** Something that changes the tenant. Almost any change can alter access, so all that is on screen is read again. */
export function useAction<Result, Input = void>(
  run: (input: Input) => Promise<Result>,
  { done, onDone, showsError, changesNothing }: Options<Result> = {},
) {
  const client = useQueryClient();
  return useMutation({
    mutationFn: run,
    onError(error) {
      void client.invalidateQueries();
      if (!showsError) toast(inConsoleWords(error.message), "red");
    },
    async onSuccess(result) {
      // A preview of the change that has just been made would now be refused, or empty.
      if (!changesNothing) await client.invalidateQueries({ predicate: (query) => !query.meta?.isPreview });
      if (done) toast(done, "green");
      onDone?.(result);
    },
  });
}

function toast(message: string, color: string) {
  notifications.clean();
  notifications.show({
    message,
    color,
    autoClose: color === "red" ? 10_000 : 3000,
    closeButtonProps: { "aria-label": "Dismiss" },
  });
}

/** The error's message, if the server blamed this input: "name" matches "name" and "input.name". */
export function errorAt(error: Error | null, field: string): string | undefined {
  const blamed = error instanceof ApiError ? error.field : undefined;
  return blamed === field || blamed?.endsWith(`.${field}`) ? inConsoleWords(error?.message ?? "") : undefined;
}
