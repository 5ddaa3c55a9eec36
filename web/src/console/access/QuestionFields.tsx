import { NativeSelect, Paper, SimpleGrid, TextInput } from "@mantine/core";
import type { ReactNode } from "react";
import { Picker } from "../pickers/Picker";
import { units } from "../pickers/sources";
import { ACTIONS, type Action, type Question } from "./question";

export function QuestionFields({ question, children }: { question: Question; children?: ReactNode }) {
  const { asked, offered, set, item, unit } = question;
  const { of, source } = ACTIONS[asked.action];
  const changeAction = (action: Action) =>
    set({ action, item: ACTIONS[action].source === source ? asked.itemId : null });
  return (
    <Paper p="lg">
      <SimpleGrid cols={2}>
        {children}
        <NativeSelect
          label="Action"
          data={offered.map((value) => ({ value, label: ACTIONS[value].label }))}
          value={asked.action}
          onChange={({ target }) => changeAction(target.value as Action)}
        />
        {source ? (
          <Picker
            key={source.key}
            label={of}
            source={source}
            value={item}
            onChange={(chosen) => set({ item: chosen?.id })}
          />
        ) : (
          <TextInput
            label={of}
            defaultValue={asked.itemId}
            onChange={({ target }) => set({ item: target.value.trim() })}
          />
        )}
        {asked.action === "VIEW_FORMS" && (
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
