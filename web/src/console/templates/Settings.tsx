import { Alert, Button, Checkbox, Group, SimpleGrid, Text, TextInput } from "@mantine/core";
import { AlertIcon } from "@primer/octicons-react";
import type { ReactNode } from "react";
import { allFormGroups } from "../form-groups/formGroups";
import { MultiPicker, type Option, Picker } from "../pickers/Picker";
import { activeUsers, groups, items } from "../pickers/sources";
import { OPERATIONS } from "../trees/operations";
import { MoveDialog } from "../trees/treeDialogs";
import { useDialog } from "../ui/dialogs";
import { joinNames } from "../ui/format";
import { DescriptionList, Panel, Section } from "../ui/Page";
import type { DraftState } from "./useDraft";
import type { Template } from "./useTemplate";

const CATEGORY_HELP = "Permissions granted on a category reach the forms of the templates in it.";

export function NameInput({ state, error }: { state: DraftState; error: string | undefined }) {
  return (
    <TextInput
      label="Name"
      name="templateName"
      required
      autoComplete="off"
      error={error}
      value={state.draft.name}
      onChange={({ target }) => state.set({ name: target.value })}
    />
  );
}

interface Props {
  state: DraftState;
  template: Template | undefined;
  name: ReactNode;
  /** A new template is created in this category. An existing one is moved instead. */
  category: Option | null;
  onCategoryChange(category: Option | null): void;
}

export function Settings({ state: { draft, set }, template, name, category, onCategoryChange }: Props) {
  const { fillerUsers, fillerGroups } = draft;
  return (
    <SimpleGrid cols={{ base: 1, lg: 2 }} spacing="lg" verticalSpacing="xl">
      <Section title="General" description="Settings apply as soon as they are saved, without publishing.">
        <Panel>
          {name}
          {template ? (
            <Category template={template} />
          ) : (
            <Picker
              label="Category"
              description={CATEGORY_HELP}
              placeholder="All"
              source={items("TEMPLATES", "CATEGORY")}
              value={category}
              onChange={onCategoryChange}
            />
          )}
          <Picker
            label="Form group"
            description="It sorts the template and its forms in lists, and has no effect on access."
            placeholder="None"
            source={allFormGroups}
            value={draft.formGroup}
            onChange={(formGroup) => set({ formGroup })}
          />
          <Checkbox
            label="Requires approval"
            description="Whoever fills out a form chooses its approvers, and it is pending until they decide."
            checked={draft.requiresApproval}
            onChange={({ target }) => set({ requiresApproval: target.checked })}
          />
        </Panel>
      </Section>
      <Section
        title="Who can fill out this form?"
        description="They also need the Form Create privilege, from any of their user groups."
      >
        <Panel>
          <MultiPicker
            label="Groups"
            source={groups}
            value={fillerGroups}
            onChange={(fillerGroups) => set({ fillerGroups })}
          />
          <MultiPicker
            label="Users"
            source={activeUsers}
            value={fillerUsers}
            onChange={(fillerUsers) => set({ fillerUsers })}
          />
          {fillerUsers.length + fillerGroups.length === 0 && (
            <Alert color="yellow" icon={<AlertIcon />} role="status">
              Nobody can fill out this form until you name a group or a user.
            </Alert>
          )}
        </Panel>
      </Section>
    </SimpleGrid>
  );
}

function Category({ template }: { template: Template }) {
  const showDialog = useDialog();
  return (
    <Group justify="space-between" wrap="nowrap" align="flex-end">
      <div>
        <Text fw={500}>Category</Text>
        <Text size="xs" c="dimmed">
          {CATEGORY_HELP} A move shows its effect first.
        </Text>
        <Text mt={4}>{template.category?.path ?? "All"}</Text>
      </div>
      {template.viewerCanMove && (
        <Button
          variant="default"
          flex="none"
          aria-label="Move to another category"
          onClick={() => showDialog(<MoveDialog node={template} operations={OPERATIONS.TEMPLATE} />)}
        >
          Move
        </Button>
      )}
    </Group>
  );
}

export function ReadOnlySettings({ template }: { template: Template }) {
  const fillers = [...(template.fillerGroups ?? []), ...(template.fillerUsers ?? [])];
  return (
    <Panel>
      <DescriptionList
        items={{
          Category: template.category?.path ?? "All",
          "Form group": template.formGroup?.name ?? "None",
          "Requires approval": template.requiresApproval ? "Yes" : "No",
          "Who can fill out this form?": joinNames(fillers) || "Nobody",
        }}
      />
    </Panel>
  );
}
