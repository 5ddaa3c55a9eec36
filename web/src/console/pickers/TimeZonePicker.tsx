import { Select } from "@mantine/core";
import { formatZone } from "../ui/format";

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
      allowDeselect={false}
      nothingFoundMessage="No such time zone"
      data={zones.map((zone) => ({ value: zone, label: formatZone(zone) }))}
      value={value}
      onChange={(zone) => zone && onChange(zone)}
    />
  );
}
