import type { Field } from "../../fields/field";

/** The last published use of a key. */
interface PublishedKey {
  version: number;
  field: Field;
  /** Holds the last wording of every choice that was ever published under the key, by its value. */
  choiceLabels: Map<string, string>;
}

/** Holds every key that any version of a template has had. Old forms and reports still name them. */
export type History = Map<string, PublishedKey>;

/** `versions` holds the fields of each version, oldest first. */
export function toHistory(versions: Field[][]): History {
  const history: History = new Map();
  versions.forEach((fields, index) => {
    for (const field of fields) {
      const choiceLabels = history.get(field.key)?.choiceLabels ?? new Map();
      for (const { value, label } of field.options ?? []) choiceLabels.set(value, label);
      history.set(field.key, { version: index + 1, field, choiceLabels });
    }
  });
  return history;
}
