import "./resources.css";
import { Button, Table } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { useNavigate } from "react-router";
import { useIdParam } from "../data/useUrlParams";
import { ALL } from "../pickers/sources";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { UserLink } from "../ui/links";
import { Page } from "../ui/Page";
import { SearchableTree } from "../ui/SearchableTree";
import { NotFound, QueryResult } from "../ui/states";
import { AddResourceDialog, DeleteResourceDialog, EditResourceDialog, MoveResourceDialog } from "./resourceDialogs";
import { type TypeDefinition, useTypeDefinitions } from "./resourceType";
import { loadChildren, loadMatches, rootResource, type StoredResource } from "./storedResources";
import { TypeMenu } from "./TypeMenu";

const HEADINGS = [
  { title: "Name" },
  { title: "Key", width: "16%" },
  { title: "Business unit", width: "16%" },
  { title: "Owner", width: "16%" },
  { title: "Actions", hideTitle: true, width: 60 },
];

export function ResourcesPage() {
  const id = useIdParam();
  return (
    <QueryResult query={useTypeDefinitions()}>
      {({ resourceTypes }) => {
        const type = resourceTypes?.find((type) => type.id === id);
        return type ? <Resources type={type} /> : <NotFound noun="resource type" />;
      }}
    </QueryResult>
  );
}

function Resources({ type }: { type: TypeDefinition }) {
  const showDialog = useDialog();
  const count = type.resourceCount ?? 0;
  return (
    <Page
      title={type.name}
      description={`The type “${type.key}” has ${formatCount(count, "stored resource")}. Store only what needs a row in the permission table, such as folders: an application can ask about its other records too.`}
      back={{ to: "/resources", label: "Resources" }}
      actions={
        <>
          <Button
            leftSection={<PlusIcon />}
            onClick={() => showDialog(<AddResourceDialog type={type.key} parent={ALL} />)}
          >
            New resource
          </Button>
          <TypeMenu type={type} />
        </>
      }
    >
      <SearchableTree
        label="Resources"
        className="resources"
        headings={HEADINGS}
        root={rootResource(count)}
        loadMatches={(search, after) => loadMatches(type.key, search, after)}
        source={{
          key: ["stored resources", type.id],
          children: (key, after) => loadChildren(type.key, key, after),
          cells: (resource, open) => (
            <>
              <Table.Td c="dimmed" className="fact resource-key">
                {resource.kind === "ALL" ? null : resource.id}
              </Table.Td>
              <Table.Td className="fact">{resource.businessUnit?.name}</Table.Td>
              <Table.Td className="fact">{resource.owner && <UserLink user={resource.owner} />}</Table.Td>
              <Table.Td>
                <Actions type={type.key} resource={resource} onAdded={open} />
              </Table.Td>
            </>
          ),
        }}
      />
    </Page>
  );
}

function Actions({ onAdded, ...props }: { type: string; resource: StoredResource; onAdded?(): void }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const { type, resource } = props;
  const isStored = resource.kind !== "ALL";
  return (
    <ActionMenu
      inRow
      targetName={resource.name}
      actions={[
        {
          label: "Add a resource",
          run: () => showDialog(<AddResourceDialog type={type} parent={resource} onSuccess={onAdded} />),
        },
        isStored && { label: "Edit", run: () => showDialog(<EditResourceDialog {...props} />) },
        isStored && { label: "Move", run: () => showDialog(<MoveResourceDialog {...props} />) },
        isStored && {
          label: "Who can?",
          run: () => navigate(`/who-can?${new URLSearchParams({ type, item: resource.id })}`),
        },
        isStored && { label: "Delete", destructive: true, run: () => showDialog(<DeleteResourceDialog {...props} />) },
      ]}
    />
  );
}
