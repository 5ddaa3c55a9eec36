import { NativeSelect, SimpleGrid } from "@mantine/core";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { fieldError } from "../data/useAction";
import { type Option, Picker } from "../pickers/Picker";
import { units } from "../pickers/sources";
import { DayFilter, FilterPanel } from "../ui/filters";
import { humanize } from "../ui/format";
import { type Days, isPartOf } from "./days";
import { useView } from "./useView";

const UnitName = graphql(`query UnitName($id: ID!) { businessUnit(id: $id) { id name } }`);

const OWN_DAYS = "own";

interface Props {
  /** This names the date that the period is about, such as "Work date". */
  periodLabel: string | null;
  /** These are the days of the report's own period, which a reader can only narrow. */
  periodDays: Days | null;
  error: Error | null;
}

export function ViewFilters({ periodLabel, periodDays, error }: Props) {
  const { filters, periods, period, setUnit, setPeriod, setDay } = useView();
  const hasDays = Boolean(filters.from || filters.to);
  const hasOwnDays = hasDays && !period;
  const offered = [...periods].filter(([name, days]) => name === period || !periodDays || isPartOf(days, periodDays));
  const dayProps = (name: "from" | "to") => ({
    min: periodDays?.from,
    max: periodDays?.to,
    error: fieldError(error, name),
    value: filters[name] ?? "",
    onChange: (day: string) => setDay(name, day),
  });
  return (
    <FilterPanel inUse={Number(hasDays) + Number(filters.businessUnitId !== null)}>
      <SimpleGrid cols={{ base: 1, xs: 2, sm: 4 }} spacing="sm">
        <UnitFilter id={filters.businessUnitId} onChange={setUnit} />
        <NativeSelect
          label={periodLabel ?? "Period"}
          data={[
            { value: "", label: periodDays ? "Whole period" : "At any time" },
            ...offered.map(([value]) => ({ value, label: humanize(value) })),
            ...(hasOwnDays ? [{ value: OWN_DAYS, label: "Chosen days" }] : []),
          ]}
          value={hasOwnDays ? OWN_DAYS : (period ?? "")}
          onChange={({ target }) => setPeriod(target.value)}
        />
        <DayFilter label="From" {...dayProps("from")} />
        <DayFilter label="To" {...dayProps("to")} />
      </SimpleGrid>
    </FilterPanel>
  );
}

function UnitFilter({ id, onChange }: { id: string | null; onChange(id: string | undefined): void }) {
  const [picked, setPicked] = useState<Option | null>(null);
  const isPicked = picked?.id === id;
  const { data } = useApiQuery(UnitName, { id: id ?? "" }, { enabled: id !== null && !isPicked });
  const linked = id && data ? (data.businessUnit ?? { id, name: "Not found" }) : null;
  return (
    <Picker
      label="Business unit"
      placeholder="Any"
      source={units}
      value={isPicked ? picked : linked}
      onChange={(unit) => {
        if (unit) setPicked(unit);
        onChange(unit?.id);
      }}
    />
  );
}
