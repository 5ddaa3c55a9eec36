import { CartesianGrid, Line, LineChart, Tooltip, XAxis, YAxis } from "recharts";
import { useViewer } from "../../shell/viewer";
import { knownZone } from "../../ui/timeZones";
import { formatBucket } from "../values";
import { AXIS, GRID_COLOR, KEYBOARD_HELP, measureAxis, Readout } from "./parts";
import type { Lines } from "./plot";

const HEIGHT = 280;
/** Dots tell a line's values from the stretches between them, but more than this would hide it. */
const MAX_DOTS = 400;
const MAX_TICKS = 60;
/** Lines differ in more than color, which not everyone can tell apart. */
const DASHES = [undefined, "7 3", "2 3", "10 3 2 3"];

export function LineDrawing({
  timeColumn,
  moments,
  lines,
  measureName,
  width,
}: Lines & { measureName: string; width: number }) {
  const { timeZone } = useViewer().tenant;
  if (lines.length === 0) return null;
  const times = moments.map(({ time }) => time);
  const step = Math.ceil(times.length / MAX_TICKS);
  return (
    <>
      <LineChart
        width={width}
        height={HEIGHT}
        margin={{ top: 12, right: 8, bottom: 0, left: 0 }}
        data={moments}
        aria-label={`Line chart of ${measureName}`}
        desc={KEYBOARD_HELP}
      >
        <CartesianGrid vertical={false} stroke={GRID_COLOR} />
        <XAxis
          {...AXIS}
          type="number"
          dataKey="time"
          domain={["dataMin", "dataMax"]}
          padding={{ left: 16, right: 16 }}
          ticks={times.filter((_, index) => index % step === 0)}
          interval="preserveStartEnd"
          minTickGap={24}
          tickFormatter={tickFormat(timeColumn, times, timeZone)}
        />
        <YAxis
          {...measureAxis(lines.flatMap(({ values }) => [...values.values()].map(({ size }) => size)))}
          width="auto"
        />
        {lines.map(({ name, values }, index) => (
          <Line
            key={name}
            {...pen(index)}
            dataKey={({ time }) => values.get(time)?.size}
            connectNulls
            dot={
              values.size <= MAX_DOTS && {
                r: width / moments.length < 12 ? 2 : 3,
                fill: pen(index).stroke,
                strokeWidth: 0,
              }
            }
            activeDot={{ r: 5, stroke: "var(--mantine-color-body)" }}
            isAnimationActive={false}
          />
        ))}
        <Tooltip
          isAnimationActive={false}
          filterNull={false}
          cursor={{ stroke: AXIS.stroke }}
          content={({ active, label }) => (
            <Readout
              title={active ? moments.find(({ time }) => time === label)?.name : undefined}
              values={lines.flatMap(({ name, values }, index) => {
                const text = values.get(Number(label))?.text;
                return text ? { name: <LineName index={index} name={name || measureName} />, text } : [];
              })}
            />
          )}
        />
      </LineChart>
      {lines.some(({ name }) => name) && (
        <ul className="plain-list legend" aria-label="Lines">
          {lines.map(({ name }, index) => (
            <li key={name}>
              <LineName index={index} name={name} />
            </li>
          ))}
        </ul>
      )}
    </>
  );
}

function pen(index: number) {
  return { stroke: `var(--series-${index})`, strokeWidth: 2, strokeDasharray: DASHES[index % DASHES.length] };
}

function LineName({ index, name }: { index: number; name: string }) {
  return (
    <>
      <svg className="sample" width={22} height={10} aria-hidden="true">
        <line x2={22} y1={5} y2={5} {...pen(index)} />
      </svg>
      {name}
    </>
  );
}

/** A day is the same in every zone, and is parsed as midnight in UTC. A time is shown on the tenant's clock. */
function tickFormat(
  { type, bucket }: Lines["timeColumn"],
  times: number[],
  timeZone: string,
): (time: number) => string {
  if (bucket === "YEAR" || bucket === "QUARTER") return (time) => formatBucket(new Date(time).toISOString(), bucket);
  const spansYears = new Set(times.map((time) => new Date(time).getUTCFullYear())).size > 1;
  return new Intl.DateTimeFormat(undefined, {
    month: "short",
    ...(bucket !== "MONTH" && { day: "numeric" }),
    ...((bucket === "MONTH" || spansYears) && { year: "numeric" }),
    ...(type === "DATE_TIME"
      ? { hour: "numeric", minute: "2-digit", timeZone: knownZone(timeZone) }
      : { timeZone: "UTC" }),
  }).format;
}
