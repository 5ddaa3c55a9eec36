import type { Schema } from "../../api/graphql";
import { useUrlParams } from "../data/useUrlParams";
import { useViewer } from "../shell/viewer";
import { toLocalTime } from "../ui/timeZones";
import { isDay, quickPeriods } from "./days";

export type View = Schema<"ReportView">;

const NAMES = ["sort", "order", "unit", "period", "from", "to"];

/**
 * Keeps the reader's sorting and filters in the URL. A quick period is kept by its name, so that a bookmark of last
 * week always shows the week before. A URL can be cut short or edited, so whatever in it makes no sense is ignored.
 */
export function useView() {
  const { get, set } = useUrlParams();
  const { timeZone, firstDayOfWeek } = useViewer().tenant;
  const periods = quickPeriods(toLocalTime(new Date().toISOString(), timeZone).slice(0, 10), firstDayOfWeek);
  const period = periods.has(get("period")) ? get("period") : null;
  const day = (name: "from" | "to") => periods.get(get("period"))?.[name] ?? (isDay(get(name)) ? get(name) : null);
  const filters = { businessUnitId: get("unit") || null, from: day("from"), to: day("to") };
  const view: View = /^[1-9]\d{0,2}$/.test(get("sort"))
    ? {
        ...filters,
        sortColumn: Number(get("sort")) - 1,
        sortOrder: get("order") === "desc" ? "DESCENDING" : "ASCENDING",
      }
    : filters;
  return {
    view,
    /** This is the view without its sorting. */
    filters,
    periods,
    period,
    isFiltered: Object.values(filters).some(Boolean),
    isChanged: NAMES.some((name) => get(name)),
    sortBy: (column: number, order: Schema<"SortOrder">) =>
      set({ sort: String(column + 1), order: order === "DESCENDING" ? "desc" : null }),
    setUnit: (unit: string | undefined) => set({ unit }),
    setPeriod: (period: string) => set({ period, from: null, to: null }),
    setDay(name: "from" | "to", day: string) {
      // The other day of a quick period stays. It is read from the address, which may be ahead of this render.
      const days = periods.get(new URLSearchParams(location.search).get("period") ?? "");
      set({ ...days, period: null, [name]: day });
    },
    reset: () => set(Object.fromEntries(NAMES.map((name) => [name, null]))),
  };
}
