import { Button, type ButtonProps } from "@mantine/core";
import { DownloadIcon } from "@primer/octicons-react";
import { download } from "../data/files";
import { useAction } from "../data/useAction";

export function DownloadButton({ path, ...button }: ButtonProps & { path: string; "aria-label"?: string }) {
  const action = useAction(() => download(path), { isReadOnly: true });
  return (
    <Button
      variant="default"
      leftSection={<DownloadIcon />}
      loading={action.isPending}
      onClick={() => action.mutate()}
      {...button}
    />
  );
}
