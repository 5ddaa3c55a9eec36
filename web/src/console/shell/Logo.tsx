import { Group, Text } from "@mantine/core";

export function Logo() {
  return (
    <Group gap="xs" wrap="nowrap" flex="none">
      <img src="/favicon.svg" alt="" width={28} height={28} />
      <Text fw={700} fz="lg" c="var(--mantine-color-harbor-light-color)">
        Bailiwick
      </Text>
    </Group>
  );
}
