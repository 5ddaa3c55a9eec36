import { Select } from "@mantine/core";
import { formatZone } from "../ui/format";
import { matcher } from "../ui/matcher";

interface Props {
  description?: string;
  value: string;
  onChange(zone: string): void;
}

export function TimeZonePicker({ value, onChange, description }: Props) {
  const zones = [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone"), value])];
  return (
    <Select
      label="Time zone"
      description={description}
      searchable
      filter={({ options, search }) => options.filter((option) => "label" in option && matches(option.label, search))}
      allowDeselect={false}
      nothingFoundMessage="No such time zone"
      data={zones.map((zone) => ({ value: zone, label: formatZone(zone) }))}
      value={value}
      onChange={(zone) => zone && onChange(zone)}
    />
  );
}

/** A zone is found by its usual name too, which has underscores for spaces. */
function matches(label: string, search: string): boolean {
  return matcher(formatZone(search))(label);
}
