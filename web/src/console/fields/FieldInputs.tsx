import "./fields.css";
import { Text, Title } from "@mantine/core";
import { type ComponentType, Fragment, useLayoutEffect, useRef } from "react";
import { type Answers, byKey, type InputProps } from "./answers";
import { BooleanAnswer, ChoiceAnswer, MultipleChoiceAnswer } from "./ChoiceInputs";
import { FileAnswer } from "./FileAnswer";
import type { Field } from "./field";
import { LocationAnswer } from "./LocationAnswer";
import { LookupAnswer, type SearchLookup } from "./LookupAnswer";
import { SignatureAnswer } from "./SignatureAnswer";
import { DateAnswer, NumberAnswer, TextAnswer } from "./TypedInputs";

export type { Answers };

const INPUTS: Record<Field["type"], ComponentType<InputProps & { searchLookup?: SearchLookup }>> = {
  TEXT: TextAnswer,
  NUMBER: NumberAnswer,
  BOOLEAN: BooleanAnswer,
  DATE: DateAnswer,
  DATE_TIME: DateAnswer,
  CHOICE: ChoiceAnswer,
  MULTIPLE_CHOICE: MultipleChoiceAnswer,
  LOOKUP: LookupAnswer,
  LOCATION: LocationAnswer,
  FILE: FileAnswer,
};

interface Props {
  fields: Field[];
  answers: Answers;
  onChange(answers: Answers): void;
  /** The messages are listed by field key. */
  errors?: Record<string, string>;
  searchLookup?: SearchLookup;
}

/** Renders the questions of a form. The element around a field with an error has the attribute `data-invalid`. */
export function FieldInputs({ fields, answers, onChange, errors, searchLookup }: Props) {
  // A location or a shrunken photo arrives later, and must not undo what was typed in the meantime.
  const latest = useRef({ answers, onChange });
  useLayoutEffect(() => {
    latest.current = { answers, onChange };
  });
  function change(key: string, answer: Parameters<InputProps["onChange"]>[0]) {
    const { current } = latest;
    const value = typeof answer === "function" ? answer(byKey(current.answers, key)) : answer;
    current.answers = { ...current.answers, [key]: value };
    current.onChange(current.answers);
  }

  return (
    <div className="fields">
      {fields.map((field) => {
        const Input = field.type === "FILE" && field.appearance === "SIGNATURE" ? SignatureAnswer : INPUTS[field.type];
        const error = byKey(errors, field.key);
        return (
          <Fragment key={field.key}>
            {field.section && (
              <div className="section-heading">
                <Title order={2}>{field.section.title}</Title>
                {field.section.help && <Text c="dimmed">{field.section.help}</Text>}
              </div>
            )}
            <div data-invalid={error ? true : undefined}>
              <Input
                field={field}
                answer={byKey(answers, field.key)}
                error={error}
                onChange={(answer) => change(field.key, answer)}
                searchLookup={searchLookup}
              />
            </div>
          </Fragment>
        );
      })}
    </div>
  );
}
