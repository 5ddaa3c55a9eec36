import { Button, Group, Text, TextInput } from "@mantine/core";
import type { History } from "../draft/history";
import type { Question } from "../draft/items";
import { MAX_KEY_LENGTH } from "../draft/keys";

interface Props {
  question: Question;
  history: History;
  onChange(changes: Partial<Question>): void;
}

export function KeyInput({ question, history, onChange }: Props) {
  const { key, keyFollowsLabel, publishedKey } = question;
  const warning = warningFor(question, history);
  return (
    <div>
      <TextInput
        label="Key"
        description={describe(question)}
        className="key-input"
        maxLength={MAX_KEY_LENGTH}
        autoCapitalize="none"
        spellCheck={false}
        error={question.problems.key}
        value={key}
        onChange={({ target }) => onChange({ key: target.value.trim(), keyFollowsLabel: false })}
        // An emptied key goes back to what it would have been.
        onBlur={() => !key && onChange(publishedKey ? { key: publishedKey } : { key, keyFollowsLabel: true })}
      />
      {warning && !keyFollowsLabel && (
        <Group gap={4} mt={4}>
          <Text className="item-warning" size="xs" role="status">
            {warning}
          </Text>
          {publishedKey && (
            <Button variant="default" size="compact-xs" onClick={() => onChange({ key: publishedKey })}>
              Use “{publishedKey}” again
            </Button>
          )}
        </Group>
      )}
    </div>
  );
}

function describe({ publishedKey, keyFollowsLabel }: Question): string {
  if (publishedKey) return "Reports name the answer by this key, so it stays when you reword the question.";
  return keyFollowsLabel
    ? "Reports name the answer by this key. It follows the question’s wording until you publish."
    : "Reports name the answer by this key. Empty it to make it from the question again.";
}

function warningFor({ key, publishedKey }: Question, history: History): string | undefined {
  if (key === publishedKey) return undefined;
  const earlier = history.get(key);
  if (earlier)
    return `Version ${earlier.version} used this key for “${earlier.field.label}”. Reports will put the answers to both in one column.`;
  return publishedKey
    ? `Reports and alerts that name “${publishedKey}” will not get the answers to a new key.`
    : undefined;
}
