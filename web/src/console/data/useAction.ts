import { notifications } from "@mantine/notifications";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { ApiError } from "../../api/send";
import { replaceApiNames } from "../ui/replaceApiNames";

interface Options<Result> {
  /** This message is shown in a toast when the action succeeds. */
  successMessage?: string;
  onSuccess?: (result: Result) => void;
  /** Set this if the caller displays the error itself, so that no toast is shown. */
  inlineError?: boolean;
  /** Set this if the action changes no data, such as a download, so that its success refetches no queries. */
  isReadOnly?: boolean;
}

/** Runs a mutation and then refetches every query on screen, because almost any change can alter access. */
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
      // Previews are not refetched, because a preview of a change that is already made would fail or be empty.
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

/**
 * Returns the error's message if the error is about `field`, and otherwise undefined. The field "name" matches errors
 * about both "name" and "input.name".
 */
export function fieldError(error: Error | null, field: string): string | undefined {
  const errorField = error instanceof ApiError ? error.field : undefined;
  return errorField === field || errorField?.endsWith(`.${field}`) ? replaceApiNames(error?.message ?? "") : undefined;
}
