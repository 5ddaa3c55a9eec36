import { LinkList, LinkRow } from "../library/LinkList";
import { Section, TextLink } from "../ui/Page";

interface WaitingForm {
  to: string;
  name: string;
  detail: string;
}

interface Props {
  title: string;
  /** The first few of `totalCount` forms. */
  forms: WaitingForm[];
  totalCount: number;
  /** The page that lists them all. */
  to: string;
}

export function WaitingForms({ title, forms, totalCount, to }: Props) {
  if (forms.length === 0) return null;
  return (
    <Section
      title={title}
      actions={totalCount > forms.length && <TextLink to={to}>See all {totalCount.toLocaleString()}</TextLink>}
    >
      <LinkList>
        {forms.map((form) => (
          <LinkRow key={form.to} {...form} />
        ))}
      </LinkList>
    </Section>
  );
}
