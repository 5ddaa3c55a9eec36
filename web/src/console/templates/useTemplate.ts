import { type QueryClient, useQuery } from "@tanstack/react-query";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { type Field, FieldDefinition } from "../fields/field";
import { TemplateState } from "./TemplateBadges";

const TemplateDesign = graphql(
  `query TemplateDesign($id: ID!) {
    template(id: $id) {
      id name revision requiresApproval ...TemplateState
      category { path } formGroup { id name } fillerUsers { id name } fillerGroups { id name }
      draftFields { ...FieldDefinition }
      versions { number publishedAt }
      viewerCanRead viewerCanEdit viewerCanCopy viewerCanMove viewerCanArchive viewerCanFill
    }
  }`,
  [TemplateState, FieldDefinition],
);
const VersionFields = graphql(
  `query VersionFields($id: ID!, $version: Int!) {
    template(id: $id) { fieldsOfVersion(version: $version) { ...FieldDefinition } }
  }`,
  [FieldDefinition],
);

const FOR_READERS = ["revision", "hasUnpublishedChanges", "fillerUsers", "fillerGroups", "draftFields", "versions"];
const VERSIONS_AT_ONCE = 4;

export type Template = NonNullable<Awaited<ReturnType<typeof loadTemplate>>>;

/** Loads a template with the fields of all its versions, which decide what keys and choice values are free. */
export function useTemplate(id: string) {
  return useQuery({ queryKey: ["template design", id], queryFn: ({ client }) => loadTemplate(client, id) });
}

async function loadTemplate(client: QueryClient, id: string) {
  const { template } = await request(TemplateDesign, { id }, FOR_READERS);
  if (!template?.viewerCanRead) return null;
  const numbers = Array.from({ length: template.publishedVersion ?? 0 }, (_, index) => index + 1);
  const versionFields: Field[][] = [];
  while (numbers.length > 0) {
    const batch = numbers.splice(0, VERSIONS_AT_ONCE);
    versionFields.push(...(await Promise.all(batch.map((version) => loadVersion(client, id, version)))));
  }
  return { ...template, revision: template.revision ?? 0, versionFields };
}

/** A version never changes, so it is fetched once. */
function loadVersion(client: QueryClient, id: string, version: number): Promise<Field[]> {
  return client.fetchQuery({
    queryKey: ["template version", id, version],
    queryFn: async () => (await request(VersionFields, { id, version })).template?.fieldsOfVersion ?? [],
    staleTime: "static",
  });
}
