import { ActionIcon, Avatar, Box, Group, Paper, Text } from "@mantine/core";
import { ArrowUpIcon, XIcon } from "@primer/octicons-react";
import type { Draft } from "../offline/draft";
import { MultiPicker, type Option } from "../pickers/Picker";
import { approverSource } from "./searches";

interface Props {
  draft: Draft;
  error?: string;
  onChange(approvers: Option[]): void;
}

export function ApproverList({ draft, error, onChange }: Props) {
  const { approvers } = draft;
  return (
    <Paper p={{ base: "md", sm: "lg" }} className="fields">
      <div data-invalid={error ? true : undefined}>
        <MultiPicker
          source={approverSource(draft)}
          label="Approvers"
          description="The form goes to each in turn."
          placeholder="Add an approver"
          required
          error={error}
          value={[]}
          onChange={(added) => onChange([...approvers, ...added])}
        />
        <ol className="plain-list" aria-label="Order of approval">
          {approvers.map((approver, index) => {
            const others = approvers.filter((other) => other !== approver);
            return (
              <Group component="li" key={approver.id} gap={0} mt="xs" wrap="nowrap">
                <Avatar size={28} color="harbor" aria-hidden>
                  {index + 1}
                </Avatar>
                <Box flex={1} miw={0} ml="sm">
                  <Text fw={500}>{approver.name}</Text>
                  <Text size="xs" c="dimmed">
                    {approver.detail}
                  </Text>
                </Box>
                {index > 0 && (
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    size={44}
                    aria-label={`Move ${approver.name} up`}
                    onClick={() => onChange(others.toSpliced(index - 1, 0, approver))}
                  >
                    <ArrowUpIcon />
                  </ActionIcon>
                )}
                <ActionIcon
                  variant="subtle"
                  color="gray"
                  size={44}
                  aria-label={`Remove ${approver.name}`}
                  onClick={() => onChange(others)}
                >
                  <XIcon />
                </ActionIcon>
              </Group>
            );
          })}
        </ol>
      </div>
    </Paper>
  );
}
