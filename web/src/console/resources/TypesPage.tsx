import "./resources.css";
import { Button, Text } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { Page, TextLink } from "../ui/Page";
import { EmptyState, QueryResult } from "../ui/states";
import { type Column, DataTable } from "../ui/tables";
import { type TypeDefinition, typePath, useTypeDefinitions } from "./resourceType";
import { TypeMenu } from "./TypeMenu";

const COLUMNS: Column<TypeDefinition>[] = [
  { title: "Name", width: "26%", cell: (type) => <TextLink to={typePath(type)}>{type.name}</TextLink> },
  { title: "Key", cell: ({ key }) => <Text className="resource-key">{key}</Text> },
  {
    title: "Actions",
    width: "36%",
    cell: ({ actions }) => <Text lineClamp={2}>{actions.map(({ label }) => label).join(", ")}</Text>,
  },
  { title: "Resources", alignRight: true, cell: ({ resourceCount }) => resourceCount?.toLocaleString() },
  { title: "Menu", hideTitle: true, alignRight: true, width: 60, cell: (type) => <TypeMenu type={type} inRow /> },
];

export function TypesPage() {
  const query = useTypeDefinitions();
  return (
    <Page
      title="Resources"
      description="The objects of your own applications, such as invoices or projects. Each type is one more permission table on every group."
      actions={
        <Button component={Link} to="/resources/new" leftSection={<PlusIcon />}>
          New resource type
        </Button>
      }
    >
      <QueryResult query={query}>
        {({ resourceTypes }) =>
          resourceTypes?.length ? (
            <DataTable label="Resource types" rows={resourceTypes} columns={COLUMNS} />
          ) : (
            <EmptyState>No resource types yet. Add one here, or let your application define it.</EmptyState>
          )
        }
      </QueryResult>
    </Page>
  );
}
