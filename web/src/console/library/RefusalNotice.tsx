import { Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { FillableTemplate } from "../offline/copies";
import type { Draft } from "../offline/draft";
import { TextLink } from "../ui/Page";
import { Notice } from "./Notice";
import type { OpenDraft } from "./OpenDraft";
import { describeRefusal, type Refusal } from "./refusals";
import { fetchForm } from "./serverForm";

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
