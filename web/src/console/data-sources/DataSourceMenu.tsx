import { Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { ActionMenu } from "../ui/ActionMenu";
import { FormDialog, useDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { NameDialog } from "../ui/NameDialog";
import type { DataSource } from "./dataSource";

const RenameDataSource = graphql(
  `mutation RenameDataSource($id: ID!, $name: String!) { renameDataSource(id: $id, name: $name) { id } }`,
);
const DeleteDataSource = graphql(`mutation DeleteDataSource($id: ID!) { deleteDataSource(id: $id) }`);

export function DataSourceMenu({ source, inRow }: { source: DataSource; inRow?: boolean }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  return (
    <ActionMenu
      targetName={source.name}
      inRow={inRow}
      actions={[
        inRow === true && { label: "Replace rows", run: () => navigate(`/data-sources/${source.id}/replace`) },
        { label: "Rename", run: () => showDialog(<RenameDialog source={source} />) },
        { label: "Delete", destructive: true, run: () => showDialog(<DeleteDialog source={source} />) },
      ]}
    />
  );
}

function RenameDialog({ source }: { source: DataSource }) {
  return (
    <NameDialog
      title={`Rename “${source.name}”`}
      submitLabel="Rename"
      initial={source.name}
      successMessage="Data source renamed"
      submit={(name) => request(RenameDataSource, { id: source.id, name })}
    />
  );
}

function DeleteDialog({ source }: { source: DataSource }) {
  const navigate = useNavigate();
  async function remove() {
    await request(DeleteDataSource, { id: source.id });
    if (location.pathname !== "/data-sources") await navigate("/data-sources");
  }
  return (
    <FormDialog
      title={`Delete “${source.name}”?`}
      submitLabel="Delete"
      destructive
      successMessage="Data source deleted"
      submit={remove}
    >
      <Text>
        This deletes its {formatCount(source.rowCount, "row")} for good. Forms keep the values that they have.
      </Text>
    </FormDialog>
  );
}
