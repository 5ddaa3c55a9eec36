import { graphql, type ResultOf } from "../../api/graphql";
import { fetchAttachment } from "../data/files";
import { type Answer, type Answers, type Attachment, byKey } from "../fields/answers";
import { type Field, FieldDefinition } from "../fields/field";
import { formatLocalNumber } from "../fields/numbers";
import { requestAs } from "../offline/requests";

const FormToFill = graphql(
  `query FormToFill($id: ID!) {
    form(id: $id) {
      id status revision templateVersion answers viewerCanEdit
      template { id name requiresApproval }
      fields { ...FieldDefinition }
      approvals { approver { id name } }
      history { action comment actor { name } }
    }
  }`,
  [FieldDefinition],
);

type ServerForm = NonNullable<ResultOf<typeof FormToFill>["form"]>;

export async function fetchForm(userId: string, id: string): Promise<ServerForm | null> {
  return (await requestAs(userId, FormToFill, { id })).form;
}

/** Returns a form's answers as if they had been typed here. Its files are downloaded, and keep the server's ids. */
export async function fetchAnswers(form: ServerForm): Promise<Answers> {
  const answers: [string, Answer][] = [];
  for (const field of form.fields) {
    const value = byKey(form.answers as Record<string, unknown>, field.key);
    if (value !== undefined) answers.push([field.key, await toAnswer(field, value)]);
  }
  return Object.fromEntries(answers);
}

async function toAnswer({ type }: Field, value: unknown): Promise<Answer> {
  const asTyped = (number: unknown) => formatLocalNumber(String(number));
  if (type === "NUMBER") return asTyped(value);
  if (type === "LOCATION") {
    const { latitude, longitude } = value as Record<string, unknown>;
    return { latitude: asTyped(latitude), longitude: asTyped(longitude) };
  }
  if (type !== "FILE") return value as Answer;
  const attachments: Attachment[] = [];
  for (const { id, name } of value as { id: string; name: string }[]) {
    attachments.push({ id, name, blob: await fetchAttachment(id) });
  }
  return attachments;
}
