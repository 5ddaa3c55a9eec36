import { Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { FillableTemplate } from "../offline/copies";
import type { Draft } from "../offline/draft";
import { TextLink } from "../ui/Page";
import { replaceApiNames } from "../ui/replaceApiNames";
import { Notice } from "./Notice";
import type { OpenDraft } from "./OpenDraft";
import { fetchForm } from "./serverForm";

type Refusal = NonNullable<Draft["refusal"]>;

/** Returns the reason in a sentence. The server's own message about answers names their keys, so it is not shown. */
export function describeRefusal({ message, problems, code }: Refusal): string {
  if (problems.some(({ field }) => field.endsWith("idempotencyKey"))) {
    return "An earlier attempt did arrive, without your later changes. You will find it under Forms, and can discard this copy.";
  }
  return code === "BAD_USER_INPUT" && message.startsWith("answers.")
    ? "The server did not accept some of the answers."
    : replaceApiNames(message);
}

interface Props {
  open: OpenDraft;
  draft: Draft;
  refusal: Refusal;
  newest: FillableTemplate | null | undefined;
}

export function RefusalNotice({ open, draft: { userId, continues, unanswered }, refusal, newest }: Props) {
  const { data: form } = useQuery({
    queryKey: ["continued form", continues?.id],
    queryFn: () => (continues ? fetchForm(userId, continues.id) : null),
  });

  /** A form that has changed on the server would be refused again, until its author decides what is to become of it. */
  function wayOut() {
    if (!continues || !newest || form === undefined) return false;
    if (!form?.viewerCanEdit) {
      const run = () => open.edit((old) => ({ ...old, continues: undefined, refusal: undefined, uploads: {} }));
      return { label: "Keep my answers as a new form", run };
    }
    const { revision } = form;
    const run = () => open.edit((old) => ({ ...old, continues: { ...continues, revision }, refusal: undefined }));
    return revision !== continues.revision && { label: "Use my answers instead", run };
  }

  return (
    <Notice title="This form was refused" color="red" action={wayOut()}>
      <Text>{describeRefusal(refusal)}</Text>
      {unanswered > 0 && (
        <Text>An earlier attempt may have arrived. Sending this form again cannot make a second.</Text>
      )}
      {form && (
        <Text>
          <TextLink to={`/forms/${form.id}`}>See the form as the server has it</TextLink>
        </Text>
      )}
    </Notice>
  );
}
