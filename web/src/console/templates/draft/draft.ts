import type { Option } from "../../pickers/Picker";
import { toFieldInputs } from "./fields";
import type { History } from "./history";
import type { Item } from "./items";
import { findUnsendable } from "./problems";

/** Holds all that the designer saves. */
export interface Draft {
  name: string;
  items: Item[];
  fillerUsers: Option[];
  fillerGroups: Option[];
  requiresApproval: boolean;
  formGroup: Option | null;
}

export type Part = keyof Draft;

export const EMPTY_DRAFT: Draft = {
  name: "",
  items: [],
  fillerUsers: [],
  fillerGroups: [],
  requiresApproval: false,
  formGroup: null,
};

const PARTS = Object.keys(EMPTY_DRAFT) as Part[];

/** Returns the API's input for one part of a draft. */
const INPUTS = {
  name: (draft: Draft) => ({ name: draft.name.trim() }),
  items: (draft: Draft, history: History) => ({ fields: toFieldInputs(draft.items, history) }),
  fillerUsers: (draft: Draft) => ({ fillerUserIds: draft.fillerUsers.map(({ id }) => id).sort() }),
  fillerGroups: (draft: Draft) => ({ fillerGroupIds: draft.fillerGroups.map(({ id }) => id).sort() }),
  requiresApproval: ({ requiresApproval }: Draft) => ({ requiresApproval }),
  formGroup: (draft: Draft) => ({ formGroupId: draft.formGroup?.id ?? null }),
};

type Input = { name: string; fields: ReturnType<typeof toFieldInputs> };

export function toInput(draft: Draft, history: History): Input {
  return Object.assign({}, ...PARTS.map((part) => INPUTS[part](draft, history)));
}

export function toPartialInput(draft: Draft, parts: Part[], history: History): Partial<Input> {
  return Object.assign({}, ...parts.map((part) => INPUTS[part](draft, history)));
}

/** Compares two drafts by what they would save, so that an edit that is typed back again is no change. */
export function changedParts(before: Draft, after: Draft, history: History): Part[] {
  const text = (draft: Draft, part: Part) =>
    JSON.stringify([INPUTS[part](draft, history), part === "items" && findUnsendable(draft.items).length]);
  return PARTS.filter((part) => before[part] !== after[part] && text(before, part) !== text(after, part));
}

/** Returns `theirs` with the given parts taken from `mine`. */
export function overlay(theirs: Draft, mine: Draft, parts: Part[]): Draft {
  return { ...theirs, ...Object.fromEntries(parts.map((part) => [part, mine[part]])) };
}
