import { Group, NativeSelect, Paper, Text } from "@mantine/core";
import { useMediaQuery } from "@mantine/hooks";
import { memo, type ReactNode, useDeferredValue, useEffect, useRef, useState } from "react";
import type { Answer } from "../fields/answers";
import { FieldInputs } from "../fields/FieldInputs";
import { toFieldInput, withHeadings } from "./draft/fields";
import type { History } from "./draft/history";
import { type Heading, type Item, nameOf, type Question } from "./draft/items";
import { searchPreviewLookup } from "./previewLookup";
import type { Template } from "./useTemplate";

/** Drawing hundreds of inputs would make the designer slow to open, so a long form is previewed in parts. */
const PAGE_SIZE = 40;

export function useIsPreviewBeside(): boolean {
  return useMediaQuery("(min-width: 75em)", false, { getInitialValueInEffect: false });
}

export function WithPreview({ preview, children }: { preview: ReactNode; children: ReactNode }) {
  return (
    <div className="with-preview">
      {children}
      {preview}
    </div>
  );
}

interface Props {
  items: Item[];
  history: History;
  /** The preview follows the item that is open. */
  openId?: string | null;
  template?: Template;
}

export function Preview({ items, history, openId, template }: Props) {
  const fields = withHeadings(useDeferredValue(items));
  const openIndex = fields.findIndex(({ question, heading }) => [question.id, heading?.id].includes(openId ?? ""));
  const [chosen, setChosen] = useState({ page: 0, openIndex: -1 });
  if (chosen.openIndex !== openIndex)
    setChosen({ page: openIndex < 0 ? chosen.page : Math.floor(openIndex / PAGE_SIZE), openIndex });
  const pages = Array.from({ length: Math.ceil(fields.length / PAGE_SIZE) }, (_, page) => ({
    value: String(page),
    label: `Questions ${page * PAGE_SIZE + 1} to ${Math.min((page + 1) * PAGE_SIZE, fields.length)}`,
  }));
  const page = Math.min(chosen.page, pages.length - 1);

  return (
    <Paper component="section" className="preview" aria-label="Preview">
      <Group className="preview-header" justify="space-between" gap="xs">
        <Text fw={600}>Preview</Text>
        {pages.length > 1 ? (
          <NativeSelect
            size="xs"
            aria-label="Part of the form"
            data={pages}
            value={page}
            onChange={({ target }) => setChosen({ page: Number(target.value), openIndex })}
          />
        ) : (
          <Text c="dimmed" size="xs">
            Answers here are not saved
          </Text>
        )}
      </Group>
      <div className="preview-body">
        {fields.length === 0 && (
          <Text c="dimmed" ta="center" py="xl">
            The form appears here as you write it.
          </Text>
        )}
        {fields.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map(({ question, heading }) => (
          <PreviewField
            key={`${question.id} ${question.kind}`}
            question={question}
            heading={heading}
            history={history}
            isOpen={question === fields[openIndex]?.question}
            fillableId={isFillable(question, history, template) ? template?.id : undefined}
          />
        ))}
      </div>
    </Paper>
  );
}

function isFillable({ key, dataSourceId }: Question, history: History, template: Template | undefined): boolean {
  const published = history.get(key);
  if (!template?.viewerCanFill || published?.version !== template.publishedVersion) return false;
  return published.field.dataSourceId === dataSourceId;
}

interface FieldProps {
  question: Question;
  heading: Heading | undefined;
  history: History;
  isOpen: boolean;
  fillableId: string | undefined;
}

const PreviewField = memo(({ question, heading, history, isOpen, fillableId }: FieldProps) => {
  const [answer, setAnswer] = useState<Answer>();
  const element = useRef<HTMLDivElement>(null);
  // Only the preview scrolls. `scrollIntoView` would move the page too, away from the question being edited.
  useEffect(() => {
    if (isOpen) element.current?.parentElement?.scrollTo({ top: element.current.offsetTop - 120 });
  }, [isOpen]);

  const input = toFieldInput(
    { ...question, label: nameOf(question) },
    heading && { ...heading, label: nameOf(heading) },
    history,
  );
  const field = { ...input, choices: input.options?.map(({ value }) => value) ?? null };
  return (
    <div ref={element} className="preview-field" data-open={isOpen || undefined}>
      <FieldInputs
        fields={[field]}
        answers={{ [field.key]: answer }}
        onChange={(answers) => setAnswer(answers[field.key])}
        searchLookup={(field, text) => searchPreviewLookup(field, text, fillableId)}
      />
    </div>
  );
});
