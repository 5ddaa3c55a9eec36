import "./choices.css";
import { arrayMove } from "@dnd-kit/sortable";
import { Button, CloseButton, Input, TextInput } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { type ClipboardEvent, memo, useCallback, useEffect, useRef } from "react";
import { type Choice, newChoice, pasteLines } from "../draft/choices";
import { useFocusRequest } from "../useFocusRequest";
import { SortableList, SortableRow } from "./Sortable";

interface Props {
  choices: Choice[];
  error: string | undefined;
  onChange(choices: Choice[]): void;
}

const nameOf = ({ label }: Choice) => label.trim() || "empty choice";

export function ChoicesInput({ choices, error, onChange }: Props) {
  const focus = useFocusRequest();
  // A question may have a thousand choices, so typing in one must not give the others new props.
  const latest = useRef({ choices, onChange });
  useEffect(() => {
    latest.current = { choices, onChange };
  });
  const replace = useCallback(
    (id: string, replacements: Choice[]) => {
      const { choices, onChange } = latest.current;
      const index = choices.findIndex((choice) => choice.id === id);
      const changed = choices.toSpliced(index, 1, ...replacements);
      if (changed.length === 0) changed.push(newChoice());
      onChange(changed);
      const next = replacements.at(-1) ?? changed[Math.max(index - 1, 0)];
      if (replacements.length !== 1) focus(`#${next?.id} input`);
    },
    [focus],
  );
  function add() {
    const choice = newChoice();
    onChange([...choices, choice]);
    focus(`#${choice.id} input`);
  }

  return (
    <fieldset className="choices-input">
      <Input.Label component="legend" required>
        Choices
      </Input.Label>
      <Input.Description>
        {choices.some(({ keptValue }) => keptValue !== null)
          ? "You can correct a published choice’s wording: reports count its old and new answers together. For a different meaning, add a new choice."
          : "Press Enter for the next choice, or paste a list with one on each line."}
      </Input.Description>
      <SortableList
        label="Choices"
        className="choice-rows"
        rows={choices}
        nameOf={nameOf}
        onMove={(from, to) => onChange(arrayMove(choices, from, to))}
      >
        {choices.map((choice, index) => (
          <Row key={choice.id} choice={choice} number={index + 1} replace={replace} />
        ))}
      </SortableList>
      {error && (
        <Input.Error mb={4} tabIndex={-1} data-problem>
          {error}
        </Input.Error>
      )}
      <Button variant="subtle" size="compact-sm" fw={500} leftSection={<PlusIcon />} onClick={add}>
        Add choice
      </Button>
    </fieldset>
  );
}

interface RowProps {
  choice: Choice;
  number: number;
  replace(id: string, replacements: Choice[]): void;
}

const Row = memo(({ choice, number, replace }: RowProps) => {
  const { id, label, keptValue } = choice;
  function paste(event: ClipboardEvent<HTMLInputElement>) {
    const text = event.clipboardData.getData("text");
    if (!/[\r\n]/.test(text.trim())) return;
    event.preventDefault();
    const { selectionStart, selectionEnd } = event.currentTarget;
    replace(id, pasteLines(choice, text, selectionStart ?? 0, selectionEnd ?? 0));
  }
  return (
    <SortableRow id={id} name={nameOf(choice)} className="choice-row">
      <TextInput
        aria-label={`Choice ${number}`}
        description={keptValue !== null && keptValue !== label.trim() && `Forms store this choice as “${keptValue}”.`}
        inputWrapperOrder={["input", "description"]}
        value={label}
        onChange={({ target }) => replace(id, [{ ...choice, label: target.value }])}
        onPaste={paste}
        onKeyDown={({ key, nativeEvent }) =>
          key === "Enter" && !nativeEvent.isComposing && replace(id, [choice, newChoice()])
        }
      />
      <CloseButton iconSize={18} aria-label={`Remove ${nameOf(choice)}`} onClick={() => replace(id, [])} />
    </SortableRow>
  );
});
