import { Anchor, Group, Paper, Text } from "@mantine/core";
import type { Field } from "../fields/field";
import { formatAnswer } from "../reports/values";
import { useViewer } from "../shell/viewer";
import { Section } from "../ui/Page";
import { type Attachment, Attachments } from "./Attachments";
import type { FormDetails } from "./formDetails";

export function Answers({ form }: { form: FormDetails }) {
  const answers = new Map(Object.entries(form.answers as object));
  return splitIntoSections(form.fields).map(({ first, fields }) => (
    <Section key={first.key} title={first.section?.title ?? "Answers"} description={first.section?.help}>
      <Paper component="dl" className="answers divided">
        {fields.map((field) => (
          <div key={field.key}>
            <dt>{field.label}</dt>
            <dd>
              <Answer field={field} value={answers.get(field.key)} />
            </dd>
          </div>
        ))}
      </Paper>
    </Section>
  ));
}

function splitIntoSections(fields: Field[]) {
  const sections: { first: Field; fields: Field[] }[] = [];
  for (const field of fields) {
    const current = sections.at(-1);
    if (current && !field.section) current.fields.push(field);
    else sections.push({ first: field, fields: [field] });
  }
  return sections;
}

function Answer({ field, value }: { field: Field; value: unknown }) {
  const { timeZone } = useViewer().tenant;
  if (value === undefined) return <Text c="dimmed">Not answered</Text>;
  if (field.type === "LOCATION") return <Location {...(value as Coordinates)} />;
  if (field.type === "FILE") {
    const signatureLabel = field.appearance === "SIGNATURE" ? `Drawn signature: ${field.label}` : undefined;
    return <Attachments files={value as Attachment[]} signatureLabel={signatureLabel} />;
  }
  return <Text className="typed-text">{formatAnswer(value, field, timeZone)}</Text>;
}

interface Coordinates {
  latitude: number;
  longitude: number;
}

function Location({ latitude, longitude }: Coordinates) {
  const [north, east] = [latitude, longitude].map((degrees) => Number(degrees).toFixed(5));
  return (
    <Group gap="0 var(--mantine-spacing-md)">
      <Text>
        {north}, {east}
      </Text>
      <Anchor
        href={`https://www.openstreetmap.org/?mlat=${north}&mlon=${east}&zoom=17`}
        target="_blank"
        rel="noreferrer"
      >
        Open in OpenStreetMap
      </Anchor>
    </Group>
  );
}
