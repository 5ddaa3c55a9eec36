import { Badge, Paper, Text } from "@mantine/core";
import { isDrawnSignature } from "../fields/pictures";
import { Section } from "../ui/Page";
import { useTimeFormat } from "../ui/useTimeFormat";
import type { FormDetails } from "./formDetails";

type Step = FormDetails["history"][number];

export function History({ steps }: { steps: Step[] }) {
  const formatTime = useTimeFormat();
  if (steps.length === 0) return null;
  return (
    <Section title="History">
      <Paper component="ol" className="form-history">
        {steps.map((step, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: steps have no ids, and are only ever added at the end.
          <li key={index} data-action={step.voided ? undefined : step.action}>
            <Text>
              <Text span fw={600}>
                {step.actor.name}
              </Text>{" "}
              {describe(step)}
            </Text>
            <Text size="xs" c="dimmed">
              {formatTime(step.at)}
            </Text>
            {step.voided && <Badge color="gray">No longer counts</Badge>}
            {step.comment && <Text className="typed-text form-comment">{step.comment}</Text>}
            {step.signature && <Signature signature={step.signature} signer={step.actor.name} />}
          </li>
        ))}
      </Paper>
    </Section>
  );
}

function describe({ action, approver, replaced }: Step): string {
  if (action === "APPROVER_ADDED") return `added ${approver?.name} as an approver`;
  if (action === "APPROVER_REPLACED") return `replaced ${replaced?.name} with ${approver?.name}`;
  return `${action.toLowerCase()} the form`;
}

function Signature({ signature, signer }: { signature: string; signer: string }) {
  if (isDrawnSignature(signature))
    return <img className="signature-picture" src={signature} alt={`Signature of ${signer}`} />;
  return (
    <Text c="dimmed" lineClamp={3}>
      Signed{" "}
      <Text span fs="italic" c="bright">
        {signature}
      </Text>
    </Text>
  );
}
