import { Button, Group } from "@mantine/core";
import { useState } from "react";
import { useUrlParams } from "../data/useUrlParams";
import { Conditions } from "../reports/Conditions";
import { type ReportSource, withKey } from "../reports/definition";
import { Form } from "../ui/Form";
import { parseConditions, stringifyConditions } from "./filters";

/** Edits the conditions on answers. They reach the URL only when applied, because a half-written one is refused. */
export function AnswerFilter({ sources, error }: { sources: ReportSource[]; error: Error | null }) {
  const { get, set } = useUrlParams();
  const applied = get("answers");
  const [conditions, setConditions] = useState(() => parseConditions(applied).map(withKey));
  const [lastApplied, setLastApplied] = useState(applied);
  const edited = stringifyConditions(conditions);
  if (applied !== lastApplied) {
    setLastApplied(applied);
    if (applied !== edited) setConditions(parseConditions(applied).map(withKey));
  }
  return (
    <Form action={{ isPending: false, mutate: () => set({ answers: edited }) }} gap="sm">
      <Conditions
        title="By answer"
        whenNone="Add a condition to find forms by what they say."
        sources={sources}
        error={edited === applied ? error : null}
        value={conditions}
        onChange={(changed) => {
          setConditions(changed);
          if (changed.length === 0) set({ answers: null });
        }}
      />
      {conditions.length > 0 && (
        <Group>
          <Button type="submit" variant={edited === applied ? "default" : "filled"}>
            Apply conditions
          </Button>
        </Group>
      )}
    </Form>
  );
}
