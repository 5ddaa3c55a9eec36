import { Button, Text } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import type { ViewerPredicate } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { useOrder } from "../ui/order";
import { Page, TextLink } from "../ui/Page";
import { PagedTable } from "../ui/tables";
import { TemplateBadges, TemplateState } from "./TemplateBadges";
import { TemplateFilters, useTemplateFilter } from "./TemplateFilters";

const TemplateList = graphql(
  `query TemplateList(
    $search: String, $orderBy: RecordOrder, $categoryId: ID, $formGroupId: ID, $archived: Boolean, $after: String
  ) {
    templates(
      search: $search, orderBy: $orderBy, categoryId: $categoryId, formGroupId: $formGroupId, archived: $archived,
      after: $after
    ) {
      nodes { id name category { path } formGroup { name } createdAt updatedAt ...TemplateState }
      totalCount
      pageInfo { hasNextPage endCursor }
    }
  }`,
  [TemplateState],
);

export const canCreateTemplates: ViewerPredicate = (viewer) => viewer.hasPrivilege("TEMPLATE_CREATE");

export function TemplatesPage() {
  const canCreate = canCreateTemplates(useViewer());
  const filter = useTemplateFilter();
  const { orderBy, orderColumns } = useOrder();
  const pages = usePages(TemplateList, { ...filter, orderBy }, (data) => data.templates);
  const noneYet = canCreate
    ? "There are no templates yet. Press “New template” and write the questions of a form that you use today."
    : "There are no templates yet.";
  return (
    <Page
      title="Templates"
      description="A template is the design of a form: its questions, who fills it out, and whether it needs approval."
      actions={
        canCreate && (
          <Button component={Link} to="/templates/new" leftSection={<PlusIcon />}>
            New template
          </Button>
        )
      }
    >
      <TemplateFilters />
      <PagedTable
        label="Templates"
        pages={pages}
        empty={Object.values(filter).some(Boolean) ? "No template matches." : noneYet}
        columns={[
          { title: "Name", cell: ({ id, name }) => <TextLink to={`/templates/${id}`}>{name}</TextLink> },
          { title: "State", cell: (template) => <TemplateBadges template={template} /> },
          { title: "Category", cell: ({ category }) => <Text c="dimmed">{category?.path ?? "All"}</Text> },
          { title: "Form group", cell: ({ formGroup }) => formGroup && <Text c="dimmed">{formGroup.name}</Text> },
          ...orderColumns,
        ]}
      />
    </Page>
  );
}
