import { Checkbox, Group, NativeSelect, TextInput } from "@mantine/core";
import { selectOptions } from "../ui/format";
import { countsWeeks, hasWeekdays, REPEAT_LABELS, type Timing, withRepeat } from "./timing";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTH_DAYS = [...Array.from({ length: 28 }, (_, day) => String(day + 1)), { value: "L", label: "The last day" }];

export function TimingFields({ value: timing, onChange }: { value: Timing; onChange(timing: Timing): void }) {
  const fieldProps = (key: "time" | "minute" | "monthDay" | "cron" | "everyWeeks" | "weeksFrom") => ({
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
          onChange={({ target }) => onChange(withRepeat(timing, target.value as Timing["repeat"]))}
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
      {hasWeekdays(repeat) && (
        <Checkbox.Group label="On" value={timing.weekdays} onChange={(weekdays) => onChange({ ...timing, weekdays })}>
          <Group gap="8px 20px" mt={6}>
            {WEEKDAYS.map((day, index) => (
              <Checkbox styles={{ label: { paddingLeft: 6 } }} key={day} label={day} value={String((index + 1) % 7)} />
            ))}
          </Group>
        </Checkbox.Group>
      )}
      {countsWeeks(repeat) && (
        <div className="field-row">
          <TextInput label="Every how many weeks" type="number" min={1} max={52} {...fieldProps("everyWeeks")} />
          {timing.everyWeeks !== "1" && (
            <TextInput
              label="First week begins on"
              type="date"
              min="1970-01-01"
              max="2999-12-31"
              {...fieldProps("weeksFrom")}
            />
          )}
        </div>
      )}
    </>
  );
}
