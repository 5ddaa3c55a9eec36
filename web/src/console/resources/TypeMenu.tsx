import { Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { ActionMenu } from "../ui/ActionMenu";
import { FormDialog, useDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { type TypeDefinition, typePath } from "./resourceType";

const DeleteType = graphql(`mutation DeleteResourceType($key: String!) { deleteResourceType(key: $key) }`);

export function TypeMenu({ type, inRow }: { type: TypeDefinition; inRow?: boolean }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  return (
    <ActionMenu
      inRow={inRow}
      targetName={type.name}
      actions={[
        { label: "Edit type", run: () => navigate(`${typePath(type)}/edit`) },
        { label: "History", run: () => navigate(`/audit?subject=${type.id}`) },
        { label: "Delete type", destructive: true, run: () => showDialog(<DeleteTypeDialog type={type} />) },
      ]}
    />
  );
}

function DeleteTypeDialog({ type }: { type: TypeDefinition }) {
  const navigate = useNavigate();
  async function remove() {
    await request(DeleteType, { key: type.key });
    if (location.pathname !== "/resources") await navigate("/resources");
  }
  return (
    <FormDialog
      title={`Delete “${type.name}”?`}
      submitLabel="Delete"
      destructive
      successMessage="Resource type deleted"
      submit={remove}
    >
      <Text>
        It is deleted for good, with its {formatCount(type.resourceCount ?? 0, "resource")}. A type cannot be deleted
        while a group has a grant in it.
      </Text>
    </FormDialog>
  );
}
