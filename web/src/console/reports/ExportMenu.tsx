import { Button, Menu } from "@mantine/core";
import { ChevronDownIcon } from "@primer/octicons-react";
import { graphql, type Schema } from "../../api/graphql";
import { download } from "../data/files";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";

type FileFormat = Schema<"FileFormat">;
export const FORMAT_LABELS: Record<FileFormat, string> = { CSV: "CSV", XLSX: "Excel", PDF: "PDF" };

const ExportUrl = graphql(`query ExportUrl($reportId: ID!, $format: FileFormat!) {
  report(id: $reportId) { exportUrl(format: $format) }
}`);

export function ExportMenu({ reportId }: { reportId: string }) {
  const action = useAction(
    async (format: FileFormat) => {
      const path = (await request(ExportUrl, { reportId, format })).report?.exportUrl;
      if (path) await download(path);
    },
    { isReadOnly: true },
  );
  return (
    <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button variant="default" rightSection={<ChevronDownIcon />} loading={action.isPending}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown miw={140}>
        {(Object.keys(FORMAT_LABELS) as FileFormat[]).map((format) => (
          <Menu.Item key={format} onClick={() => action.mutate(format)}>
            {FORMAT_LABELS[format]}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
