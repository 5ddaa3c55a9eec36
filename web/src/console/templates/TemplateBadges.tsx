import { Badge, Group } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";

export const TemplateState = graphql(`fragment TemplateState on Template {
  publishedVersion hasUnpublishedChanges archived
}`);

export function TemplateBadges({ template }: { template: ResultOf<typeof TemplateState> }) {
  const { publishedVersion, hasUnpublishedChanges, archived } = template;
  return (
    <Group gap={6}>
      {archived && <Badge color="gray">Archived</Badge>}
      {publishedVersion ? (
        <Badge color={archived ? "gray" : "green"}>Version {publishedVersion}</Badge>
      ) : (
        <Badge color="yellow">Not published</Badge>
      )}
      {publishedVersion && hasUnpublishedChanges && <Badge color="yellow">Unpublished changes</Badge>}
    </Group>
  );
}
