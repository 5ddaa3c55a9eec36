// This module reads a question about a resource from the URL, where `accessQuestion` keeps the built-in ones.
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { optionFromUrl } from "../pickers/Picker";
import { ALL } from "../pickers/sources";
import type { ResourceType } from "../resources/resourceType";

const Names = graphql(`query NamesInResourceQuestion($type: String!, $key: String!, $ownerId: ID!) {
  resource(type: $type, key: $key) { id: key name }
  owner: user(id: $ownerId) { id name }
}`);

export type ResourceQuestion = NonNullable<ReturnType<typeof useResourceQuestion>>;

/** `item` is the key of the stored resource, or of the one that the record is in. */
export function useResourceQuestion(type: ResourceType | undefined) {
  const { get } = useUrlParams();
  const isRecord = get("record") !== "";
  const [key, ownerId] = [get("item") || (isRecord ? ALL.id : ""), get("owner")];
  const names = useApiQuery(
    Names,
    { type: type?.key ?? "", key, ownerId },
    { enabled: type !== undefined, keepPrevious: true },
  );
  if (!type) return null;
  const action = type.actions.find(({ key }) => key === get("action")) ?? type.actions[0];
  const facts = { parentKey: key, businessUnitId: get("unit") || null, ownerId: ownerId || null };
  const found = names.data?.resource ?? null;
  return {
    type,
    isRecord,
    key,
    input: { type: type.key, action: action?.key ?? "", ...(isRecord ? { key: ALL.id, ...facts } : { key }) },
    item: key === ALL.id ? ALL : optionFromUrl(key, found, names.isPending || (names.isPlaceholderData && !found)),
    owner: names.data?.owner ?? null,
  };
}
