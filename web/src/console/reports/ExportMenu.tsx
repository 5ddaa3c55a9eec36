import { Button, Menu } from "@mantine/core";
import { ChevronDownIcon } from "@primer/octicons-react";
import { graphql, type Schema } from "../../api/graphql";
import { download } from "../data/files";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { useView } from "./useView";

type FileFormat = Schema<"FileFormat">;
export const FORMAT_LABELS: Record<FileFormat, string> = { CSV: "CSV", XLSX: "Excel", PDF: "PDF" };

const FILES = [
  { label: FORMAT_LABELS.CSV, format: "CSV", csvStyle: "COMMA" },
  { label: "CSV for Excel with semicolons and decimal commas", format: "CSV", csvStyle: "SEMICOLON" },
  { label: FORMAT_LABELS.XLSX, format: "XLSX", csvStyle: "COMMA" },
  { label: FORMAT_LABELS.PDF, format: "PDF", csvStyle: "COMMA" },
] as const;

const ExportUrl =
  graphql(`query ExportUrl($reportId: ID!, $format: FileFormat!, $csvStyle: CsvStyle!, $view: ReportView) {
  report(id: $reportId) { exportUrl(format: $format, csvStyle: $csvStyle, view: $view) }
}`);

export function ExportMenu({ reportId }: { reportId: string }) {
  const { view, isChanged } = useView();
  const action = useAction(
    async ({ format, csvStyle }: (typeof FILES)[number]) => {
      const path = (await request(ExportUrl, { reportId, format, csvStyle, view })).report?.exportUrl;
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
      <Menu.Dropdown maw={260}>
        {isChanged && <Menu.Label>With your filters and sorting</Menu.Label>}
        {FILES.map((file) => (
          <Menu.Item key={file.label} onClick={() => action.mutate(file)}>
            {file.label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
