import { NativeSelect, Paper, SimpleGrid, TextInput } from "@mantine/core";
import type { ReactNode } from "react";
import { Picker } from "../pickers/Picker";
import { units } from "../pickers/sources";
import { ACTIONS, type AccessQuestion, type Action } from "./accessQuestion";

export function AccessQuestionFields({ question, children }: { question: AccessQuestion; children?: ReactNode }) {
  const { input, availableActions, set, item, unit } = question;
  const { itemLabel, source } = ACTIONS[input.action];
  const changeAction = (action: Action) =>
    set({ action, item: ACTIONS[action].source === source ? input.itemId : null });
  return (
    <Paper p="lg">
      <SimpleGrid cols={2}>
        {children}
        <NativeSelect
          label="Action"
          data={availableActions.map((value) => ({ value, label: ACTIONS[value].label }))}
          value={input.action}
          onChange={({ target }) => changeAction(target.value as Action)}
        />
        {source ? (
          <Picker
            key={source.key}
            label={itemLabel}
            source={source}
            value={item}
            onChange={(chosen) => set({ item: chosen?.id })}
          />
        ) : (
          <TextInput
            label={itemLabel}
            defaultValue={input.itemId}
            onChange={({ target }) => set({ item: target.value.trim() })}
          />
        )}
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
    </Paper>
  );
}
