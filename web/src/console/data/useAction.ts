import { notifications } from "@mantine/notifications";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { ApiError } from "../../api/send";
import { replaceApiNames } from "../ui/replaceApiNames";

interface Options<Result> {
  /** Announced on success. */
  successMessage?: string;
  onSuccess?: (result: Result) => void;
  /** The caller shows the error where it happened, so no toast is needed. */
  inlineError?: boolean;
  /** As for a download. */
  isReadOnly?: boolean;
}

/** Something that changes the tenant. Almost any change can alter access, so all that is on screen is read again. */
export function useAction<Result, Input = void>(
  run: (input: Input) => Promise<Result>,
  { successMessage, onSuccess, inlineError, isReadOnly }: Options<Result> = {},
) {
  const client = useQueryClient();
  return useMutation({
    mutationFn: run,
    onError(error) {
      void client.invalidateQueries();
      if (!inlineError) showToast(replaceApiNames(error.message), "red");
    },
    async onSuccess(result) {
      // A preview of the change that has just been made would now be refused, or empty.
      if (!isReadOnly) await client.invalidateQueries({ predicate: (query) => !query.meta?.isPreview });
      if (successMessage) showToast(successMessage, "green");
      onSuccess?.(result);
    },
  });
}

function showToast(message: string, color: string) {
  notifications.clean();
  notifications.show({
    message,
    color,
    autoClose: color === "red" ? 10_000 : 3000,
    closeButtonProps: { "aria-label": "Dismiss" },
  });
}

/** The error's message, if the server blamed this input: "name" matches "name" and "input.name". */
export function fieldError(error: Error | null, field: string): string | undefined {
  const errorField = error instanceof ApiError ? error.field : undefined;
  return errorField === field || errorField?.endsWith(`.${field}`) ? replaceApiNames(error?.message ?? "") : undefined;
}
