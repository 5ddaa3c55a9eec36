import { NativeSelect } from "@mantine/core";
import { Picker } from "../pickers/Picker";
import { allUsers, resourceParents, resources, units } from "../pickers/sources";
import { actionOptions } from "../resources/resourceType";
import type { AccessQuestion } from "./accessQuestion";
import type { ResourceQuestion } from "./resourceQuestion";

export function ResourceQuestionFields({
  question,
  resource,
}: {
  question: AccessQuestion;
  resource: ResourceQuestion;
}) {
  const { set, unit } = question;
  const { type, isRecord, input, item, owner } = resource;
  const source = isRecord ? resourceParents(type.key) : resources(type.key);
  return (
    <>
      <NativeSelect
        label="Action"
        data={actionOptions(type)}
        value={input.action}
        onChange={({ target }) => set({ action: target.value })}
      />
      <NativeSelect
        label="On"
        data={[
          { value: "", label: "A stored resource" },
          { value: "1", label: "A record that is not stored" },
        ]}
        value={isRecord ? "1" : ""}
        onChange={({ target }) => set({ record: target.value, item: null, unit: null, owner: null })}
      />
      <Picker
        key={source.key}
        label={isRecord ? "Inside" : "Resource"}
        source={source}
        value={item}
        onChange={(chosen) => set({ item: chosen?.id })}
      />
      {isRecord && (
        <>
          <Picker
            label="Business unit"
            placeholder="None"
            source={units}
            value={unit}
            onChange={(chosen) => set({ unit: chosen?.id })}
          />
          <Picker
            label="Owner"
            placeholder="Nobody"
            source={allUsers}
            value={owner}
            onChange={(chosen) => set({ owner: chosen?.id })}
          />
        </>
      )}
    </>
  );
}
