import { Checkbox, Group, NativeSelect, TextInput } from "@mantine/core";
import { selectOptions } from "../ui/format";
import { REPEAT_LABELS, type Timing, timingToCron } from "./timing";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTH_DAYS = [...Array.from({ length: 28 }, (_, day) => String(day + 1)), { value: "L", label: "The last day" }];

export function TimingFields({ value: timing, onChange }: { value: Timing; onChange(timing: Timing): void }) {
  const fieldProps = (key: "time" | "minute" | "monthDay" | "cron") => ({
    required: true,
    withAsterisk: false,
    value: timing[key],
    onChange: ({ target }: { target: { value: string } }) => onChange({ ...timing, [key]: target.value }),
  });
  const { repeat } = timing;
  return (
    <>
      <div className="field-row">
        <NativeSelect
          label="Repeat"
          data={selectOptions(REPEAT_LABELS)}
          value={repeat}
          onChange={({ target }) =>
            onChange({ ...timing, repeat: target.value as Timing["repeat"], cron: timingToCron(timing) })
          }
        />
        {repeat === "monthly" && <NativeSelect label="On day" data={MONTH_DAYS} {...fieldProps("monthDay")} />}
        {repeat === "hourly" && (
          <TextInput label="Minutes past the hour" type="number" min={0} max={59} {...fieldProps("minute")} />
        )}
        {repeat === "custom" && (
          <TextInput
            label="Cron expression"
            placeholder="0 8 * * 1-5"
            styles={{ input: { fontFamily: "var(--mantine-font-family-monospace)" } }}
            {...fieldProps("cron")}
          />
        )}
        {repeat !== "hourly" && repeat !== "custom" && <TextInput label="At" type="time" {...fieldProps("time")} />}
      </div>
      {repeat === "weekly" && (
        <Checkbox.Group label="On" value={timing.weekdays} onChange={(weekdays) => onChange({ ...timing, weekdays })}>
          <Group gap="8px 20px" mt={6}>
            {WEEKDAYS.map((day, index) => (
              <Checkbox styles={{ label: { paddingLeft: 6 } }} key={day} label={day} value={String((index + 1) % 7)} />
            ))}
          </Group>
        </Checkbox.Group>
      )}
    </>
  );
}
