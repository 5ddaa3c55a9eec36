import { Alert, Stack } from "@mantine/core";
import { useState } from "react";
import { useLocation, useNavigate } from "react-router";
import { fieldError } from "../data/useAction";
import type { Option } from "../pickers/Picker";
import { LeaveGuard, SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { Notices } from "./Notices";
import { Preview, useIsPreviewBeside, WithPreview } from "./Preview";
import { ItemList } from "./questions/ItemList";
import { ReadOnlyItems } from "./questions/ReadOnlyItems";
import { SaveBar } from "./SaveBar";
import { NameInput, ReadOnlySettings, Settings } from "./Settings";
import { TemplateActions } from "./TemplateActions";
import { TemplateBadges } from "./TemplateBadges";
import { useDraft } from "./useDraft";
import { useFocusRequest } from "./useFocusRequest";
import { type Outcome, useSave } from "./useSave";
import type { Template } from "./useTemplate";
import { Versions } from "./Versions";

/** Edits a template, or a new one if there is none. The edits live here, so that they outlast a change of tab. */
export function Designer({ template }: { template?: Template }) {
  const navigate = useNavigate();
  const location = useLocation();
  const focus = useFocusRequest();
  const isPreviewBeside = useIsPreviewBeside();
  const state = useDraft(template);
  const { draft, history } = state;
  const [category, setCategory] = useState<Option | null>(null);
  const [openId, setOpenId] = useState<string | null>(null);
  const [outcome, setOutcome] = useState<Outcome | undefined>(location.state?.outcome);
  const base = `/templates/${template?.id ?? "new"}`;
  const canEdit = template?.viewerCanEdit ?? true;

  function reveal(tab: string, selector: string) {
    void navigate(`${base}/${tab}`, { replace: true, preventScrollReset: true });
    focus(selector);
  }
  const save = useSave(state, {
    id: template?.id,
    categoryId: category?.id,
    onSuccess(outcome) {
      if (template) return setOutcome(outcome);
      void navigate(location.pathname.replace(base, `/templates/${outcome.id}`), {
        replace: true,
        state: { ...SKIP_LEAVE_GUARD.state, outcome },
      });
    },
    onItemProblem({ id }) {
      setOpenId(id);
      reveal("questions", `#${id} :is([aria-invalid=true], [data-problem])`);
    },
    onNameProblem: () => reveal(template ? "settings" : "questions", "[name=templateName]"),
  });

  const name = <NameInput state={state} error={fieldError(save.error, "name")} />;
  const preview = <Preview items={draft.items} history={history} openId={openId} template={template} />;
  const list = { items: draft.items, history, openId, onOpen: setOpenId };
  const questions = (
    <WithPreview preview={isPreviewBeside && preview}>
      <Stack>
        {!template && name}
        {canEdit ? <ItemList {...list} setItems={state.setItems} /> : <ReadOnlyItems {...list} />}
      </Stack>
    </WithPreview>
  );
  const settings =
    template && !canEdit ? (
      <ReadOnlySettings template={template} />
    ) : (
      <Settings state={state} template={template} name={name} category={category} onCategoryChange={setCategory} />
    );

  return (
    <Page
      title={template?.name ?? "New template"}
      back={{ to: "/templates", label: "Templates" }}
      description={!canEdit && "You can read this template. Changing it needs the Template Edit permission."}
      badge={template && <TemplateBadges template={template} />}
      actions={template && <TemplateActions template={template} isChanged={state.isChanged} />}
    >
      {outcome?.failure && <Alert color="red">The template was saved, but not published. {outcome.failure}</Alert>}
      {template && <Notices template={template} isJustPublished={outcome?.isPublished ?? false} />}
      {/* Creating and publishing end by loading the template again, which would drop what was typed meanwhile. */}
      <div className="designer" inert={save.isPending && (!template || save.variables === "publish")}>
        <PageTabs
          base={base}
          tabs={[
            { path: "questions", label: "Questions", content: questions },
            ...(isPreviewBeside ? [] : [{ path: "preview", label: "Preview", content: preview }]),
            { path: "settings", label: "Settings", content: settings },
            ...(template
              ? [{ path: "versions", label: "Versions", content: <Versions template={template} state={state} /> }]
              : []),
          ]}
        />
      </div>
      {state.isChanged && <LeaveGuard within={base} />}
      {canEdit && <SaveBar template={template} state={state} save={save} />}
    </Page>
  );
}
