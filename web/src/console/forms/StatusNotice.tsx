import { Alert, Button, Group, Text } from "@mantine/core";
import { AlertIcon, CircleSlashIcon, ReplyIcon } from "@primer/octicons-react";
import { useDialog } from "../ui/dialogs";
import { joinNames } from "../ui/format";
import { useTimeFormat } from "../ui/useTimeFormat";
import type { FormDetails } from "./formDetails";
import { ReplaceApproverDialog } from "./ReplaceApproverDialog";

/** Says first what a reader must not miss: that the form is voided, was rejected, or cannot move on. */
export function StatusNotice({ form }: { form: FormDetails }) {
  const showDialog = useDialog();
  const formatTime = useTimeFormat();
  const step = form.history.findLast(({ action }) => action === form.status);
  if (step?.action === "VOIDED" || step?.action === "REJECTED") {
    const isVoided = step.action === "VOIDED";
    return (
      <Alert
        color="red"
        icon={isVoided ? <CircleSlashIcon /> : <ReplyIcon />}
        title={isVoided ? "This form is voided and no longer counts" : "This form was rejected"}
      >
        <Text>
          {isVoided ? "Voided" : "Rejected"} by {step.actor.name} on {formatTime(step.at)}:
        </Text>
        <Text className="typed-text" fw={500}>
          {step.comment}
        </Text>
      </Alert>
    );
  }
  const absent = form.approvals.filter(({ needsReplacing }) => needsReplacing).map(({ approver }) => approver);
  if (absent.length === 0) return null;
  return (
    <Alert color="yellow" icon={<AlertIcon />} title="An approver needs replacing">
      <Text>
        {joinNames(absent)} can no longer approve forms.
        {!form.viewerCanReplaceApprover && " The author or a Tenant Administrator can choose someone else."}
      </Text>
      {form.viewerCanReplaceApprover && (
        <Group gap="xs" mt="xs">
          {absent.map((approver) => (
            <Button
              key={approver.id}
              variant="default"
              onClick={() => showDialog(<ReplaceApproverDialog formId={form.id} approver={approver} />)}
            >
              Replace {approver.name}
            </Button>
          ))}
        </Group>
      )}
    </Alert>
  );
}
