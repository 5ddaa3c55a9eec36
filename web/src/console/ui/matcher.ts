const MARKS = /[\u0300-\u036f]|[\u0591-\u05bd]|[\u05c1-\u05c2]|[\u064b-\u065f]/g;
const SPELLINGS = { i: "ı", o: "ø", l: "ł", d: "đð", h: "ħ", ae: "æ", oe: "œ", th: "þ", ss: "ß", σ: "ς", "'": "‘’ʻʼ" };
const PLAIN_LETTERS = new Map(
  Object.entries(SPELLINGS).flatMap(([plain, letters]) => [...letters].map((letter) => [letter, plain] as const)),
);

/** Spells text as the server's search does, so that a search finds the same with and without a connection. */
export function withoutAccents(text: string): string {
  const letters = text.normalize("NFKD").toLowerCase().replace(MARKS, "");
  return letters.replace(/[^ -~]/g, (letter) => PLAIN_LETTERS.get(letter) ?? letter).normalize();
}

/** Returns a test for text that holds every word of the search, whatever the case and accents. */
export function matcher(search: string | null): (text: string) => boolean {
  const words = withoutAccents(search ?? "").split(/\s+/);
  return (text) => {
    const plain = withoutAccents(text);
    return words.every((word) => plain.includes(word));
  };
}
