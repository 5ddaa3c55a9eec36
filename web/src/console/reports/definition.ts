// This module converts a report's definition between the API's types and the editor's state.
import { graphql, type ResultOf, type Schema } from "../../api/graphql";
import { ids, type Option } from "../pickers/Picker";

export const ReportSource = graphql(`fragment ReportSource on ReportSource {
  source label type options { value label } retired operators aggregates canBucket canSort
}`);
export type ReportSource = ResultOf<typeof ReportSource>;

export const SavedReport = graphql(`fragment SavedReport on Report {
  id name revision period periodSource showsTotals templates { id name }
  columns { source label aggregate bucket sort }
  conditions { source operator value }
}`);
export type SavedReport = ResultOf<typeof SavedReport>;

export type Column = Schema<"ColumnInput">;
export type Condition = Schema<"ConditionInput">;
/** Adds a React key to a list entry, so that the entry keeps its identity when the list is reordered. */
export type Keyed<Entry> = Entry & { key: number };

export interface Definition {
  name: string;
  folder: Option | null;
  templates: Option[];
  period: Schema<"Period"> | "";
  periodSource: string;
  showsTotals: boolean;
  columns: Keyed<Column>[];
  conditions: Keyed<Condition>[];
}

let lastKey = 0;

export function withKey<Entry extends object>(entry: Entry): Keyed<Entry> {
  lastKey += 1;
  return { ...entry, key: lastKey };
}

export function toDefinition(report?: SavedReport): Definition {
  const columns: Column[] = report?.columns ?? [{ source: "$submittedAt" }, { source: "$author" }];
  return {
    name: report?.name ?? "",
    folder: null,
    templates: report?.templates ?? [],
    period: report?.period ?? "",
    periodSource: report?.periodSource ?? "$submittedAt",
    showsTotals: report?.showsTotals ?? false,
    columns: columns.map(withKey),
    conditions: (report?.conditions ?? []).map(withKey),
  };
}

export function toInput({ name, templates, period, periodSource, showsTotals, columns, conditions }: Definition) {
  return {
    name,
    templateIds: ids(templates),
    period: period || null,
    periodSource,
    showsTotals,
    columns: columns.map(({ key: _, label, ...column }) => ({ ...column, label: label || null })),
    conditions: conditions.map(({ key: _, ...condition }) => condition),
  };
}

/**
 * Returns the options for a select of report sources. The current source stays listed even if the chosen templates lack
 * it, so that the user sees it and the select does not swap it for another.
 */
export function sourceOptions(sources: ReportSource[], current: string) {
  const options = sources.map(({ source, label, retired }) => ({
    value: source,
    label: retired ? `${label} (retired)` : label,
  }));
  return options.some(({ value }) => value === current)
    ? options
    : [{ value: current, label: `${current} (missing)` }, ...options];
}
