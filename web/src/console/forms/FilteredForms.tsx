import { Stack } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { ReportSource } from "../reports/definition";
import { canFillOut } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { TextLink } from "../ui/Page";
import { ErrorAlert } from "../ui/states";
import { AnswerFilter } from "./AnswerFilter";
import { ClearFiltersButton, FormFilters } from "./FormFilters";
import { FormRows, FormTable } from "./FormTable";
import { toFilter } from "./filters";

const MyForms = graphql(
  `query MyFormList($filter: FormFilter, $withAnswers: Boolean!, $after: String) {
    list: myForms(filter: $filter, first: 50, after: $after) { ...FormRows }
  }`,
  [FormRows],
);
const AllForms = graphql(
  `query AllFormList($filter: FormFilter, $withAnswers: Boolean!, $after: String) {
    list: forms(filter: $filter, first: 50, after: $after) { ...FormRows }
  }`,
  [FormRows],
);
const FilterSources = graphql(
  `query FilterSources($id: ID!) { formFilterSources(templateIds: [$id]) { ...ReportSource } }`,
  [ReportSource],
);

/** Lists the viewer's own forms, or all that their Form View covers, under the filters in the URL. */
export function FilteredForms({ isOwn = false }: { isOwn?: boolean }) {
  const viewer = useViewer();
  const { get } = useUrlParams();
  const templateId = get("template");
  const filter = toFilter(get, viewer.tenant.timeZone);
  const pages = usePages(isOwn ? MyForms : AllForms, { filter, withAnswers: templateId !== "" }, (data) => data.list);
  // An author who may no longer fill out a template still lists their forms of it, but not by answer.
  const sources = useApiQuery(
    FilterSources,
    { id: templateId },
    { enabled: templateId !== "", mayBeForbidden: ["formFilterSources"] },
  );
  const questions = sources.data?.formFilterSources?.filter(({ source }) => !source.startsWith("$")) ?? [];

  const noneYet = isOwn ? (
    <>You have no forms yet. {canFillOut(viewer) && <TextLink to="/library">Fill out a form</TextLink>}</>
  ) : (
    "No forms yet. Submitted forms show here if your Form View permission covers their template and business unit."
  );
  return (
    <Stack>
      <FormFilters isOwn={isOwn}>
        <ErrorAlert error={sources.error} />
        {questions.length > 0 && <AnswerFilter key={templateId} sources={questions} error={pages.query.error} />}
      </FormFilters>
      <FormTable
        label={isOwn ? "My forms" : "All forms"}
        pages={pages}
        actions={<ClearFiltersButton />}
        empty={Object.values(filter).some(Boolean) ? "No form matches these filters." : noneYet}
        without={isOwn ? "Author" : undefined}
        questions={questions.filter(({ retired }) => !retired)}
      />
    </Stack>
  );
}
