import { Badge, Group, Paper, Text } from "@mantine/core";
import { Section } from "../ui/Page";
import type { FormDetails } from "./formDetails";

const STATES = {
  WAITING: { label: "Not reached", color: "gray" },
  CURRENT: { label: "Reviewing", color: "harbor" },
  APPROVED: { label: "Approved", color: "green" },
  REJECTED: { label: "Rejected", color: "red" },
};

export function Approvers({ form }: { form: FormDetails }) {
  if (form.approvals.length === 0) return null;
  return (
    <Section title="Approvers">
      <Paper component="ol" className="plain-list divided">
        {form.approvals.map(({ approver, status, needsReplacing }, index) => (
          <Group component="li" key={approver.id} px="md" py="sm" gap="xs">
            <Text c="dimmed">{index + 1}</Text>
            <Text flex="1 1 6rem" fw={500}>
              {approver.name}
            </Text>
            {needsReplacing ? (
              <Badge color="yellow">Can no longer approve</Badge>
            ) : (
              <Badge color={STATES[status].color}>{STATES[status].label}</Badge>
            )}
          </Group>
        ))}
      </Paper>
    </Section>
  );
}
