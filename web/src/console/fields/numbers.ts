// Numbers are handled as text throughout, because the API's are exact and JavaScript's are not.

function decimalMark(locale?: string): string {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: "latn" }).formatToParts(0.5);
  return parts.find((part) => part.type === "decimal")?.value ?? ".";
}

/** Replaces the locale's own digits and signs, and the wide ones of East Asian keyboards, with ASCII. */
function toAscii(text: string, locale?: string): string {
  const format = new Intl.NumberFormat(locale);
  const digits = Array.from({ length: 10 }, (_, digit) => format.format(digit));
  return [...text.normalize("NFKC")]
    .map((character) => (digits.includes(character) ? digits.indexOf(character) : character))
    .join("")
    .replace(/\p{Cf}/gu, "")
    .replace("−", "-")
    .replace("٫", decimalMark(locale))
    .replace(/[’٬]/g, "'")
    .trim();
}

const GROUPED = /^[1-9]\d{0,2}([ ',.])(?:\d{3}\1)*\d{3}$|^[1-9]\d?,(?:\d{2},)+\d{3}$/;

/**
 * Reads a number as the locale writes it, and returns an exact decimal such as "8.5", or null.
 *
 * A phone's keypad may offer only the other decimal mark, so "8.5" is also read in German. "1.234" could then mean two
 * things, and is refused, as "1,234" is in English.
 */
export function parseLocalNumber(text: string, locale?: string): string | null {
  const [, sign, body = ""] = /^([+-]?)(.*)$/.exec(toAscii(text, locale)) ?? [];
  const localMark = decimalMark(locale);
  const otherMark = localMark === "." ? "," : ".";
  const hasOnlyOtherMark = !body.includes(localMark) && body.split(otherMark).length === 2;
  if (hasOnlyOtherMark && GROUPED.test(body)) return null;

  const [whole = "", fraction = "", ...rest] = body.split(hasOnlyOtherMark ? otherMark : localMark);
  const isValid = (/^\d*$/.test(whole) || GROUPED.test(whole)) && /^\d*$/.test(fraction) && rest.length === 0;
  if (!isValid || whole + fraction === "") return null;
  const digits = (whole.replace(/\D/g, "").replace(/^0+/, "") || "0") + (fraction && `.${fraction}`);
  return sign === "-" && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

/** Writes an exact decimal with the locale's decimal mark. It has no thousands separators, so it can be read back. */
export function formatLocalNumber(decimal: string, locale?: string): string {
  return withoutExponent(decimal).replace(".", decimalMark(locale));
}

/** JavaScript writes a small number of the API, such as 0.0000001, as "1e-7". */
function withoutExponent(decimal: string): string {
  const [, sign, first, rest = "", exponent] = /^(-?)(\d)(?:\.(\d+))?e-(\d+)$/.exec(decimal) ?? [];
  return exponent ? `${sign}0.${"0".repeat(Number(exponent) - 1)}${first}${rest}` : decimal;
}

export function isLessThan(left: string, right: string): boolean {
  const scale = (decimal: string) => {
    const [whole, fraction = ""] = decimal.split(".");
    return BigInt(whole + fraction.padEnd(left.length + right.length, "0"));
  };
  return scale(left) < scale(right);
}

/** Returns words such as "from 0 to 24", or undefined if the number has no bounds. */
export function describeBounds({ minimum, maximum }: { minimum: string | null; maximum: string | null }) {
  if (minimum && maximum) return `from ${formatLocalNumber(minimum)} to ${formatLocalNumber(maximum)}`;
  if (minimum) return `${formatLocalNumber(minimum)} or more`;
  return maximum ? `${formatLocalNumber(maximum)} or less` : undefined;
}
