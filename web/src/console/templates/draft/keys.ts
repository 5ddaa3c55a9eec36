export const MAX_KEY_LENGTH = 64;

/** Unicode does not split these letters into a plain letter and an accent. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
};

/** Makes a key that is not taken: "Größe (m²)" gives "grosse_m2", and then "grosse_m2_2". */
export function keyFromLabel(label: string, isTaken: (key: string) => boolean): string {
  const stem = stemOf(label);
  let number = 1;
  while (isTaken(numbered(stem, number))) number += 1;
  return numbered(stem, number);
}

export function isKeyFromLabel(key: string, label: string): boolean {
  const stem = stemOf(label);
  return key === numbered(stem, 1) || key === numbered(stem, Number(/_(\d+)$/.exec(key)?.[1] ?? 1));
}

function stemOf(label: string): string {
  const words = label
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}'’]/gu, "")
    .replace(/\p{L}/gu, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .match(/[a-z0-9]+/g);
  const stem = words?.join("_") ?? "";
  // A label in another script leaves nothing, or only its digits.
  return /[a-z]/.test(stem) ? stem : ["question", ...(words ?? [])].join("_");
}

function numbered(stem: string, number: number): string {
  const suffix = number > 1 ? `_${number}` : "";
  return stem.slice(0, MAX_KEY_LENGTH - suffix.length).replace(/_$/, "") + suffix;
}
