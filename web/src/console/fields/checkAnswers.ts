import { type Answer, type Answers, asPlace, asText, byKey, isBlank, UNFINISHED_DATE } from "./answers";
import { isInstant, toExactInstant } from "./clockTime";
import type { Field } from "./field";
import { describeBounds, formatLocalNumber, isLessThan, parseLocalNumber } from "./numbers";

type Checked = { value: unknown } | { error: string };

/**
 * Turns typed answers into the API's values, except for files, which have yet to be uploaded. The server checks them
 * again, but that may be days later, when the person has left the site.
 */
export function checkAnswers(fields: Field[], answers: Answers, timeZone: string) {
  const values: [string, unknown][] = [];
  const errors: [string, string][] = [];
  for (const field of fields) {
    const answer = byKey(answers, field.key);
    if (answer === undefined || isBlank(answer)) {
      if (field.required) errors.push([field.key, "An answer is required."]);
    } else if (field.type !== "FILE") {
      const checked = check(field, answer, timeZone);
      if ("error" in checked) errors.push([field.key, checked.error]);
      else values.push([field.key, checked.value]);
    }
  }
  return { values: Object.fromEntries(values), errors: Object.fromEntries(errors) };
}

function check(field: Field, answer: Answer, timeZone: string): Checked {
  const text = asText(answer);
  switch (field.type) {
    case "NUMBER":
      return checkNumber(field, text);
    case "DATE":
      return text === UNFINISHED_DATE ? { error: "Finish the date." } : { value: text };
    case "DATE_TIME": {
      if (text === UNFINISHED_DATE) return { error: "Finish the date and time." };
      const value = isInstant(text) ? text : toExactInstant(text, timeZone);
      return value ? { value } : { error: "There is no such time on that day, because the clocks go forward." };
    }
    case "LOCATION":
      return checkPlace(answer);
    default:
      return { value: answer };
  }
}

function checkNumber(field: Field, text: string): Checked {
  const value = parseLocalNumber(text);
  if (!value) return { error: `Write a number such as ${formatLocalNumber("1234.5")}, with no thousands separator.` };
  const { minimum, maximum } = field;
  const isOutside = (minimum && isLessThan(value, minimum)) || (maximum && isLessThan(maximum, value));
  return isOutside ? { error: `The number must be ${describeBounds(field)}.` } : { value };
}

function checkPlace(answer: Answer): Checked {
  // A coordinate has no thousands, so either mark is the decimal one.
  const degrees = (text: string, limit: number) => {
    const value = parseLocalNumber(text.replace(",", "."), "en");
    return value && Math.abs(Number(value)) <= limit ? value : null;
  };
  const place = asPlace(answer);
  const value = { latitude: degrees(place.latitude, 90), longitude: degrees(place.longitude, 180) };
  if (value.latitude && value.longitude) return { value };
  return { error: "Give a latitude from -90 to 90 and a longitude from -180 to 180." };
}
