import { NativeSelect, SimpleGrid } from "@mantine/core";
import type { ReactNode } from "react";
import { Picker } from "../pickers/Picker";
import { units } from "../pickers/sources";
import { Panel } from "../ui/Page";
import { ACTIONS, type AccessQuestion, type Action } from "./accessQuestion";

export function AccessQuestionFields({ question, children }: { question: AccessQuestion; children?: ReactNode }) {
  const { input, availableActions, set, item, unit } = question;
  const { itemLabel, source } = ACTIONS[input.action];
  const changeAction = (action: Action) =>
    set({ action, item: ACTIONS[action].source === source ? input.itemId : null });
  return (
    <Panel>
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        {children}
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
          onChange={(chosen) => set({ item: chosen?.id })}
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
      </SimpleGrid>
    </Panel>
  );
}
