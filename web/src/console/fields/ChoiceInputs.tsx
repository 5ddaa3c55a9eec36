import { Button, Checkbox, NativeSelect, Radio } from "@mantine/core";
import { asChoices, asText, type InputProps, labelProps } from "./answers";

/** More choices than this go in a drop-down list. */
const MAX_RADIO_BUTTONS = 6;

const YES_OR_NO = [
  { value: "yes", label: "Yes" },
  { value: "no", label: "No" },
];

/** A checkbox would not do, because it cannot tell "No" from a question that was skipped. */
export function BooleanAnswer({ field, answer, error, onChange }: InputProps) {
  return (
    <ChoiceAnswer
      field={{ ...field, options: YES_OR_NO }}
      answer={typeof answer === "boolean" ? YES_OR_NO[answer ? 0 : 1]?.value : undefined}
      error={error}
      onChange={(choice) => onChange(choice ? choice === "yes" : undefined)}
    />
  );
}

export function ChoiceAnswer(props: InputProps) {
  const { field, onChange } = props;
  const options = field.options ?? [];
  const value = asText(props.answer);
  if (options.length > MAX_RADIO_BUTTONS) {
    return (
      <NativeSelect
        {...labelProps(props)}
        data={[{ value: "", label: "Choose…" }, ...options]}
        value={value}
        onChange={({ target }) => onChange(target.value)}
      />
    );
  }
  return (
    <Radio.Group {...labelProps(props)} value={value} onChange={onChange}>
      <div className="choices" data-pair={field.type === "BOOLEAN" || undefined}>
        {options.map((option) => (
          <Radio key={option.value} {...option} />
        ))}
      </div>
      {value && !field.required && (
        <Button
          variant="subtle"
          px="sm"
          mb={-12}
          aria-label={`Clear ${field.label}`}
          onClick={() => onChange(undefined)}
        >
          Clear
        </Button>
      )}
    </Radio.Group>
  );
}

export function MultipleChoiceAnswer(props: InputProps) {
  const options = props.field.options ?? [];
  const inListedOrder = (chosen: string[]) =>
    options.map(({ value }) => value).filter((value) => chosen.includes(value));
  return (
    <Checkbox.Group
      {...labelProps(props)}
      value={asChoices(props.answer)}
      onChange={(chosen) => props.onChange(inListedOrder(chosen))}
    >
      <div className="choices">
        {options.map((option) => (
          <Checkbox key={option.value} {...option} />
        ))}
      </div>
    </Checkbox.Group>
  );
}
