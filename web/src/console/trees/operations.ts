// This module lists the mutations for each kind of node in the business unit, template and report trees.
import { graphql, type Schema } from "../../api/graphql";
import { request } from "../data/queries";
import type { OptionSource } from "../pickers/Picker";
import { items, units } from "../pickers/sources";

export type EditableKind = Exclude<Schema<"ItemKind">, "ALL"> | "UNIT";

export interface Operations {
  noun: string;
  /** Supplies the parents that a node of this kind can be moved to. */
  destinations: OptionSource;
  preview(move: Schema<"Move">): Schema<"AccessChange">;
  /** The delete dialog shows this text. If the node can have children, the dialog also asks where to move them. */
  deleteWarning: string;
  create?(input: { name: string; parentId: string }): Promise<unknown>;
  rename(input: { id: string; name: string }): Promise<unknown>;
  move(input: { id: string; toId: string }): Promise<unknown>;
  remove(input: { id: string; toId?: string }): Promise<unknown>;
}

function requestFunction<Result, Variables>(operation: Parameters<typeof request<Result, Variables>>[0]) {
  return (variables: Variables) => request(operation, variables);
}

const categories = items("TEMPLATES", "ALL", "CATEGORY");
const folders = items("REPORTS", "ALL", "FOLDER");
const moveItem: Operations["preview"] = (move) => ({ moveItem: move });

export const OPERATIONS: Record<EditableKind, Operations> = {
  UNIT: {
    noun: "business unit",
    destinations: units,
    preview: (move) => ({ moveBusinessUnit: move }),
    deleteWarning: "If it still has units, users, forms or resources, say where they go.",
    create: requestFunction(
      graphql(`mutation CreateUnit($name: String!, $parentId: ID!) {
      createBusinessUnit(name: $name, parentId: $parentId) { id }
    }`),
    ),
    rename: requestFunction(
      graphql(`mutation RenameUnit($id: ID!, $name: String!) { renameBusinessUnit(id: $id, name: $name) { id } }`),
    ),
    move: requestFunction(
      graphql(`mutation MoveUnit($id: ID!, $toId: ID!) { moveBusinessUnit(id: $id, parentId: $toId) { id } }`),
    ),
    remove: requestFunction(
      graphql(`mutation DeleteUnit($id: ID!, $toId: ID) { deleteBusinessUnit(id: $id, moveContentsTo: $toId) }`),
    ),
  },
  CATEGORY: {
    noun: "category",
    destinations: categories,
    preview: moveItem,
    deleteWarning:
      "Its own grants are deleted with it. If it is not empty, say where its contents go: they inherit from there.",
    create: requestFunction(
      graphql(`mutation CreateCategory($name: String!, $parentId: ID!) {
      createCategory(name: $name, parentId: $parentId) { id }
    }`),
    ),
    rename: requestFunction(
      graphql(`mutation RenameCategory($id: ID!, $name: String!) { renameCategory(id: $id, name: $name) { id } }`),
    ),
    move: requestFunction(
      graphql(`mutation MoveCategory($id: ID!, $toId: ID!) { moveCategory(id: $id, parentId: $toId) { id } }`),
    ),
    remove: requestFunction(
      graphql(`mutation DeleteCategory($id: ID!, $toId: ID) { deleteCategory(id: $id, moveContentsTo: $toId) }`),
    ),
  },
  TEMPLATE: {
    noun: "template",
    destinations: categories,
    preview: moveItem,
    deleteWarning: "Its grants are deleted with it, for good. A template that has forms cannot be deleted.",
    rename: requestFunction(
      graphql(`mutation RenameTemplate($id: ID!, $name: String!) {
      updateTemplate(id: $id, input: { name: $name }) { id }
    }`),
    ),
    move: requestFunction(
      graphql(`mutation MoveTemplate($id: ID!, $toId: ID!) { moveTemplate(id: $id, categoryId: $toId) { id } }`),
    ),
    remove: requestFunction(graphql(`mutation DeleteTemplate($id: ID!) { deleteTemplate(id: $id) }`)),
  },
  FOLDER: {
    noun: "folder",
    destinations: folders,
    preview: moveItem,
    deleteWarning:
      "Its own grants are deleted with it. If it is not empty, say where its contents go: they inherit from there.",
    create: requestFunction(
      graphql(`mutation CreateFolder($name: String!, $parentId: ID!) {
      createReportFolder(name: $name, parentId: $parentId) { id }
    }`),
    ),
    rename: requestFunction(
      graphql(`mutation RenameFolder($id: ID!, $name: String!) { renameReportFolder(id: $id, name: $name) { id } }`),
    ),
    move: requestFunction(
      graphql(`mutation MoveFolder($id: ID!, $toId: ID!) { moveReportFolder(id: $id, parentId: $toId) { id } }`),
    ),
    remove: requestFunction(
      graphql(`mutation DeleteFolder($id: ID!, $toId: ID) { deleteReportFolder(id: $id, moveContentsTo: $toId) }`),
    ),
  },
  REPORT: {
    noun: "report",
    destinations: folders,
    preview: moveItem,
    deleteWarning: "Its schedules and grants are deleted with it, for good. The forms that it reads stay.",
    rename: requestFunction(
      graphql(
        `mutation RenameReport($id: ID!, $name: String!) { updateReport(id: $id, input: { name: $name }) { id } }`,
      ),
    ),
    move: requestFunction(
      graphql(`mutation MoveReport($id: ID!, $toId: ID!) { moveReport(id: $id, folderId: $toId) { id } }`),
    ),
    remove: requestFunction(graphql(`mutation DeleteReport($id: ID!) { deleteReport(id: $id) }`)),
  },
};
