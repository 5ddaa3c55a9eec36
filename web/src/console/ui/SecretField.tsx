import { Button, CopyButton, Group, TextInput } from "@mantine/core";

/** Shows a link or key that is revealed only once, with a button to copy it. */
export function SecretField({ label, value }: { label: string; value: string }) {
  return (
    <Group align="flex-end" gap="xs">
      <TextInput label={label} value={value} readOnly flex={1} onFocus={({ target }) => target.select()} />
      <CopyButton value={value}>
        {({ copied, copy }) => (
          <Button variant="default" onClick={copy}>
            {copied ? "Copied" : "Copy"}
          </Button>
        )}
      </CopyButton>
    </Group>
  );
}
