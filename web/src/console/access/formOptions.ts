import { graphql, type ResultOf, type Schema } from "../../api/graphql";
import { request } from "../data/queries";
import type { Option, OptionSource } from "../pickers/Picker";
import { formatTime, humanize } from "../ui/format";
import { matcher } from "../ui/matcher";

export const FormOption = graphql(
  `fragment FormOption on Form { id status submittedAt template { name } author { name } }`,
);
const NamesMatching = graphql(`query NamesMatching($search: String!) {
  treeEntries(tree: TEMPLATES, kinds: [TEMPLATE], search: $search, first: 50) { nodes { id: itemId } }
  users(search: $search, includeInactive: true, first: 50) { nodes { id } }
}`);
const FormOptions = graphql(
  `query FormOptions($filter: FormFilter) {
    forms(filter: $filter, first: 20) { nodes { ...FormOption } }
    myForms(filter: $filter, first: 10) { nodes { ...FormOption } }
  }`,
  [FormOption],
);
const ReviewOptions = graphql(`query ReviewOptions { formsToReview(first: 100) { nodes { ...FormOption } } }`, [
  FormOption,
]);

const FORM_ID = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/i;

export function toFormOption(form: ResultOf<typeof FormOption>, timeZone: string): Option {
  const detail = [humanize(form.status), form.submittedAt && formatTime(form.submittedAt, timeZone)];
  return {
    id: form.id,
    name: `${form.template.name}, by ${form.author.name}`,
    detail: detail.filter(Boolean).join(" · "),
  };
}

/** An administrator may be asked about a form that they cannot open themselves, and then has only its link. */
export function linkedForm(id: string): Option {
  return { id, name: `Form ${id}` };
}

/** Offers the newest forms that the viewer can open, by their template's or author's name, or the form of a link. */
export function formOptions(timeZone: string): OptionSource {
  return {
    key: "forms",
    whyEmpty: "Listing other people’s forms needs Form View. Without it, paste the link to a form.",
    async search(text) {
      const id = FORM_ID.exec(text ?? "")?.[0];
      if (id) return [linkedForm(id)];
      const [{ formsToReview }, filters] = await Promise.all([request(ReviewOptions, {}), filtersFor(text)]);
      const lists = await Promise.all(filters.map((filter) => request(FormOptions, { filter })));
      const matches = matcher(text);
      const found = [formsToReview, ...lists.flatMap(({ forms, myForms }) => [forms, myForms])]
        .flatMap((list) => list?.nodes ?? [])
        .map((form) => toFormOption(form, timeZone))
        .filter(({ name }) => matches(name));
      return [...new Map(found.map((option) => [option.id, option])).values()];
    },
  };
}

async function filtersFor(search: string | null): Promise<Schema<"FormFilter">[]> {
  if (!search) return [{}];
  const { treeEntries, users } = await request(NamesMatching, { search });
  const [templateIds, authorIds] = [treeEntries, users].map((list) => list?.nodes.map(({ id }) => id) ?? []);
  return [...(templateIds?.length ? [{ templateIds }] : []), ...(authorIds?.length ? [{ authorIds }] : [])];
}
