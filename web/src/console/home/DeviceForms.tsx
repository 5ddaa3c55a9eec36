import { LinkList, LinkRow } from "../library/LinkList";
import { type Draft, stateOf } from "../offline/draft";
import { formatCount } from "../ui/format";
import { Section } from "../ui/Page";

/** Counts the forms that this device has not sent, which the library lists. */
export function DeviceForms({ drafts }: { drafts: Draft[] }) {
  if (drafts.length === 0) return null;
  const count = (state: ReturnType<typeof stateOf>) => drafts.filter((draft) => stateOf(draft) === state).length;
  const parts = [
    count("refused") > 0 && `${count("refused")} refused`,
    count("waiting") > 0 && `${count("waiting")} waiting to be sent`,
    count("draft") > 0 && formatCount(count("draft"), "draft"),
  ];
  return (
    <Section title="On this device">
      <LinkList>
        <LinkRow
          to="/library"
          name={formatCount(drafts.length, "unsent form")}
          detail={parts.filter(Boolean).join(" · ")}
        />
      </LinkList>
    </Section>
  );
}
