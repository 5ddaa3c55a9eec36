import { Button, Group, Modal } from "@mantine/core";
import { createContext, type ReactNode, use, useEffect, useRef, useState } from "react";
import { useLocation } from "react-router";
import { useAction } from "../data/useAction";
import { ApiFields } from "./ApiField";
import { Form } from "./Form";
import { LeaveGuard } from "./LeaveGuard";

const ShowDialogContext = createContext<(dialog: ReactNode) => void>(() => {});
const IsOpenContext = createContext(false);

/** Returns a function that opens a dialog in place of any other. Calling it with null closes the dialog. */
export function useDialog() {
  return use(ShowDialogContext);
}

export function useDialogIsOpen(): boolean {
  return use(IsOpenContext);
}

export function DialogHost({ children }: { children: ReactNode }) {
  const { pathname } = useLocation();
  const [open, setOpen] = useState<{ dialog: ReactNode; pathname: string }>();
  const opener = useRef<Element | null>(null);
  if (open && open.pathname !== pathname) setOpen(undefined);

  function showDialog(dialog: ReactNode) {
    // A menu item is gone by the time the dialog closes, so the focus returns to its menu's button.
    const menuButton = document.activeElement?.closest("[role=menu]")?.getAttribute("aria-labelledby");
    if (dialog) opener.current ??= menuButton ? document.getElementById(menuButton) : document.activeElement;
    setOpen(dialog ? { dialog, pathname } : undefined);
  }
  useEffect(() => {
    if (open) return;
    // The dialog's action may have removed the element that opened it, and the focus then goes to the page's heading.
    const target = opener.current?.isConnected === false ? document.querySelector("h1") : opener.current;
    if (target instanceof HTMLElement) target.focus({ preventScroll: true });
    opener.current = null;
  }, [open]);

  return (
    <ShowDialogContext value={showDialog}>
      <IsOpenContext value={open !== undefined}>{children}</IsOpenContext>
      {open?.dialog}
    </ShowDialogContext>
  );
}

interface DialogProps {
  title: string;
  wide?: boolean;
  children: ReactNode;
}

export function Dialog({ title, wide, children }: DialogProps) {
  const showDialog = useDialog();
  return (
    <Modal.Root
      opened
      onClose={() => showDialog(null)}
      size={wide ? 720 : 480}
      padding="lg"
      closeOnClickOutside={false}
      returnFocus={false}
    >
      <Modal.Overlay backgroundOpacity={0.35} />
      <Modal.Content>
        <Modal.Header role="presentation">
          <Modal.Title fw={600} fz="lg" lh={1.3}>
            {title}
          </Modal.Title>
          <Modal.CloseButton aria-label="Close" />
        </Modal.Header>
        <Modal.Body>{children}</Modal.Body>
      </Modal.Content>
    </Modal.Root>
  );
}

interface FormDialogProps<Result> extends DialogProps {
  submitLabel: string;
  destructive?: boolean;
  disabled?: boolean;
  submit(): Promise<Result>;
  successMessage?: string;
  onSuccess?(result: Result): void;
}

/**
 * Closes when `submit` succeeds. On an error it stays open and keeps what was typed. Wrap an input in `ApiField` to have
 * an error about it shown beside it.
 */
export function FormDialog<Result>(props: FormDialogProps<Result>) {
  const { submitLabel, destructive, disabled, submit, successMessage, onSuccess, children, ...dialogProps } = props;
  const showDialog = useDialog();
  const [isEdited, setIsEdited] = useState(false);
  const action = useAction(submit, {
    successMessage,
    inlineError: true,
    onSuccess(result) {
      showDialog(null);
      onSuccess?.(result);
    },
  });
  return (
    <Dialog {...dialogProps}>
      {isEdited && !action.isPending && <LeaveGuard />}
      <Form action={action} onChange={() => setIsEdited(true)}>
        <ApiFields action={action}>{children}</ApiFields>
        <Group justify="flex-end" gap="xs" mt="xs">
          <Button variant="default" onClick={() => showDialog(null)}>
            Cancel
          </Button>
          <Button type="submit" color={destructive ? "red" : undefined} disabled={disabled} loading={action.isPending}>
            {submitLabel}
          </Button>
        </Group>
      </Form>
    </Dialog>
  );
}
