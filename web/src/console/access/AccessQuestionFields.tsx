import { NativeSelect, SimpleGrid } from "@mantine/core";
import type { ReactNode } from "react";
import { Picker } from "../pickers/Picker";
import { units } from "../pickers/sources";
import { Panel } from "../ui/Page";
import { ErrorAlert } from "../ui/states";
import { ACTIONS, type AccessQuestion, type Action } from "./accessQuestion";
import { ResourceQuestionFields } from "./ResourceQuestionFields";

export function AccessQuestionFields({ question, children }: { question: AccessQuestion; children?: ReactNode }) {
  const { types, typeQuery, resource, set } = question;
  return (
    <Panel>
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        {children}
        {types.length > 0 && (
          <NativeSelect
            label="About"
            data={[
              { value: "", label: "Forms and reports" },
              ...types.map(({ key, name }) => ({ value: key, label: name })),
            ]}
            value={resource?.type.key ?? ""}
            onChange={({ target }) =>
              set({ type: target.value, action: null, item: null, record: null, unit: null, owner: null })
            }
          />
        )}
        {resource ? (
          <ResourceQuestionFields question={question} resource={resource} />
        ) : (
          <BuiltInFields question={question} />
        )}
      </SimpleGrid>
      <ErrorAlert error={typeQuery.error} retry={typeQuery.refetch} />
    </Panel>
  );
}

function BuiltInFields({ question }: { question: AccessQuestion }) {
  const { input, availableActions, set, item, unit } = question;
  const { itemLabel, source } = ACTIONS[input.action];
  const changeAction = (action: Action) =>
    set({ type: null, action, item: ACTIONS[action].source === source ? input.itemId : null });
  return (
    <>
      <NativeSelect
        label="Action"
        data={availableActions.map((value) => ({ value, label: ACTIONS[value].label }))}
        value={input.action}
        onChange={({ target }) => changeAction(target.value as Action)}
      />
      <Picker
        key={question.source.key}
        label={itemLabel}
        placeholder={source ? "Type to search" : "Type a template or author, or paste a link"}
        source={question.source}
        value={item}
        onChange={(chosen) => set({ type: null, item: chosen?.id })}
      />
      {input.action === "VIEW_FORMS" && (
        <Picker
          label="From business unit"
          placeholder="Any"
          source={units}
          value={unit}
          onChange={(chosen) => set({ unit: chosen?.id })}
        />
      )}
    </>
  );
}
