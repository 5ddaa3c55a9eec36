import { Group, Skeleton, Stack, Text, UnstyledButton } from "@mantine/core";
import { useIntersection } from "@mantine/hooks";
import { useEffect, useState } from "react";
import { attachmentPath, fetchAttachment } from "../data/files";
import { isRasterType } from "../fields/pictures";
import { DownloadButton } from "../ui/DownloadButton";
import { Dialog, useDialog } from "../ui/dialogs";
import { formatBytes } from "../ui/format";

export interface Attachment {
  id: string;
  name: string;
  size: number;
  contentType: string;
}

/** Shows the files of one answer: pictures in place, and the others as buttons that download them. */
export function Attachments({ files, signatureLabel }: { files: Attachment[]; signatureLabel?: string }) {
  return (
    <Group gap="xs" align="flex-start">
      {files.map((file) =>
        isRasterType(file.contentType) ? (
          <Picture key={file.id} file={file} signatureLabel={signatureLabel} />
        ) : (
          <FileButton key={file.id} file={file} />
        ),
      )}
    </Group>
  );
}

function FileButton({ file }: { file: Attachment }) {
  return (
    <DownloadButton path={attachmentPath(file.id)} maw="100%" fw={500}>
      <Text span inherit truncate lh={1.5}>
        {file.name}
      </Text>
    </DownloadButton>
  );
}

function Picture({ file, signatureLabel }: { file: Attachment; signatureLabel?: string }) {
  const showDialog = useDialog();
  // A form can hold hundreds of photos, so each is fetched only as it nears the screen.
  const { ref, entry } = useIntersection({ rootMargin: "1000px" });
  const { url, hasFailed, fail } = usePictureUrl(file, entry?.isIntersecting ?? false);
  if (hasFailed) return <FileButton file={file} />;
  if (!url) return <Skeleton ref={ref} className="photo" aria-busy={entry?.isIntersecting ?? true} />;
  if (signatureLabel) return <img className="signature-picture" src={url} alt={signatureLabel} onError={fail} />;
  return (
    <UnstyledButton
      className="photo"
      aria-label={`Enlarge ${file.name}`}
      onClick={() => showDialog(<PhotoDialog file={file} url={url} />)}
    >
      <img src={url} alt={file.name} onError={fail} />
    </UnstyledButton>
  );
}

function PhotoDialog({ file, url }: { file: Attachment; url: string }) {
  return (
    <Dialog title={file.name} wide>
      <Stack>
        <img className="enlarged-photo" src={url} alt={file.name} />
        <Group justify="space-between">
          <Text c="dimmed">{formatBytes(file.size)}</Text>
          <DownloadButton path={attachmentPath(file.id)}>Download</DownloadButton>
        </Group>
      </Stack>
    </Dialog>
  );
}

/** An image element cannot send the bearer token, so the picture is fetched and given to it as a blob. */
function usePictureUrl({ id, contentType }: Attachment, isNear: boolean) {
  const [isWanted, setIsWanted] = useState(false);
  const [blob, setBlob] = useState<Blob>();
  const [url, setUrl] = useState<string>();
  const [hasFailed, setHasFailed] = useState(false);
  if (isNear && !isWanted) setIsWanted(true);

  useEffect(() => {
    if (!isWanted) return;
    const leaving = new AbortController();
    fetchAttachment(id, leaving.signal)
      .then((fetched) => setBlob(new Blob([fetched], { type: contentType })))
      .catch(() => leaving.signal.aborted || setHasFailed(true));
    return () => leaving.abort();
  }, [id, contentType, isWanted]);

  useEffect(() => {
    if (!blob) return;
    const created = URL.createObjectURL(blob);
    setUrl(created);
    return () => URL.revokeObjectURL(created);
  }, [blob]);

  return { url, hasFailed, fail: () => setHasFailed(true) };
}
