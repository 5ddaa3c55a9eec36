let lastId = 0;

/** Returns an id for a row of the designer. It is never saved, and lasts while keys and labels change. */
export function newId(): string {
  lastId += 1;
  return `row-${lastId}`;
}
