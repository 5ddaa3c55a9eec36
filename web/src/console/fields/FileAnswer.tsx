import { ActionIcon, Box, Button, Group, Text } from "@mantine/core";
import { DeviceCameraIcon, PaperclipIcon, TrashIcon } from "@primer/octicons-react";
import { type ChangeEvent, useRef, useState } from "react";
import { formatBytes } from "../ui/format";
import { type Attachment, asAttachments, type InputProps } from "./answers";
import { FieldGroup } from "./FieldGroup";
import { randomId } from "./randomId";
import { shrinkPhoto } from "./shrinkPhoto";
import { Thumbnail } from "./Thumbnail";

const MAX_BYTES = 50 * 1024 * 1024;

export function FileAnswer(props: InputProps) {
  const { onChange } = props;
  const attachments = asAttachments(props.answer);
  const camera = useRef<HTMLInputElement>(null);
  const gallery = useRef<HTMLInputElement>(null);
  const [refusal, setRefusal] = useState<string>();

  async function add({ target }: ChangeEvent<HTMLInputElement>) {
    const files = [...(target.files ?? [])];
    target.value = "";
    const refused = files.filter(({ size }) => size === 0 || size > MAX_BYTES);
    const reason = `A file cannot be empty or larger than ${formatBytes(MAX_BYTES)}.`;
    setRefusal(refused.length ? `Not added: ${refused.map(({ name }) => name).join(", ")}. ${reason}` : undefined);
    const added = files
      .filter((file) => !refused.includes(file))
      .map((file): Attachment => ({ id: randomId(), name: [...file.name].slice(-200).join(""), blob: file }));
    // The originals go in first, so that a photo is not lost if the form is sent or closed while it shrinks.
    onChange((current) => [...asAttachments(current), ...added]);
    for (const original of added) {
      const smaller = await shrinkPhoto(original);
      if (smaller) onChange((current) => asAttachments(current).map((old) => (old.id === original.id ? smaller : old)));
    }
  }

  return (
    <FieldGroup {...props} error={refusal ?? props.error}>
      {attachments.map(({ id, name, blob }) => (
        <Group key={id} gap="sm" wrap="nowrap">
          <Thumbnail blob={blob} alt={name} className="thumbnail" />
          <Box flex={1} miw={0}>
            <Text truncate>{name}</Text>
            <Text size="xs" c="dimmed">
              {formatBytes(blob.size)}
            </Text>
          </Box>
          <ActionIcon
            variant="subtle"
            color="gray"
            size={44}
            aria-label={`Remove ${name}`}
            onClick={() => onChange(attachments.filter((other) => other.id !== id))}
          >
            <TrashIcon />
          </ActionIcon>
        </Group>
      ))}
      <Group grow gap="xs">
        <Button variant="default" px="xs" leftSection={<DeviceCameraIcon />} onClick={() => camera.current?.click()}>
          Take a photo
        </Button>
        <Button variant="default" px="xs" leftSection={<PaperclipIcon />} onClick={() => gallery.current?.click()}>
          Choose files
        </Button>
      </Group>
      <input ref={camera} type="file" hidden accept="image/*" capture="environment" onChange={add} />
      <input ref={gallery} type="file" hidden multiple aria-label={props.field.label} onChange={add} />
    </FieldGroup>
  );
}
