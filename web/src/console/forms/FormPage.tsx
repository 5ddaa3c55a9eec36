import "./forms.css";
import { Stack } from "@mantine/core";
import { useLocation } from "react-router";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { DescriptionList, Page, Panel, Section } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { NotFound, QueryResult } from "../ui/states";
import { useTimeFormat } from "../ui/useTimeFormat";
import { Answers } from "./Answers";
import { Approvers } from "./Approvers";
import { FormActions } from "./FormActions";
import { type FormDetails, OneForm } from "./formDetails";
import { History } from "./History";
import { ReviewBar } from "./ReviewBar";
import { StatusNotice } from "./StatusNotice";
import { UnsentChangesNotice } from "./UnsentChangesNotice";

export function FormPage() {
  const query = useApiQuery(OneForm, { id: useIdParam() });
  return (
    <QueryResult query={query}>{({ form }) => (form ? <Content form={form} /> : <NotFound noun="form" />)}</QueryResult>
  );
}

function Content({ form }: { form: FormDetails }) {
  const formatTime = useTimeFormat();
  // A list or a report passes its address, so that going back returns to the same view.
  const back: { to: string; label: string } = useLocation().state?.back ?? { to: "/forms", label: "Forms" };
  return (
    <Page
      title={form.template.name}
      description={`${form.author.name} · ${form.submittedAt ? formatTime(form.submittedAt) : "Not yet submitted"}`}
      badge={<StatusBadge status={form.status} />}
      back={back}
      actions={<FormActions form={form} />}
    >
      <StatusNotice form={form} />
      <UnsentChangesNotice formId={form.id} />
      <div className="form-columns">
        <Stack gap="lg">
          <Answers form={form} />
        </Stack>
        <Stack gap="lg">
          <Approvers form={form} />
          <History steps={form.history} />
          <Section title="Details">
            <Panel>
              <DescriptionList
                items={{
                  "Business unit": form.businessUnit?.path,
                  "Template version": form.templateVersion,
                }}
              />
            </Panel>
          </Section>
        </Stack>
      </div>
      <ReviewBar form={form} />
    </Page>
  );
}
