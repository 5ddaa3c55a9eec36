import { Bar, BarChart, CartesianGrid, ReferenceLine, Text, Tooltip, XAxis, YAxis } from "recharts";
import { AXIS, GRID_COLOR, KEYBOARD_HELP, LABEL, measureAxis, Readout } from "./parts";
import type { Bars } from "./plot";

const BAR_SPACE = 32;
const AXIS_HEIGHT = 30;
/** This is about the width of a letter or digit in a label. */
const LETTER_WIDTH = 7.5;
const VALUE = { ...LABEL, fill: "var(--mantine-color-text)", fontWeight: 600 };

/** Bars lie on their side, which leaves room for their names on a phone. */
export function BarDrawing({ bars, measureName, width }: Bars & { measureName: string; width: number }) {
  const widthOf = (texts: string[]) => 16 + LETTER_WIDTH * Math.max(...texts.map((text) => text.length));
  const namesWidth = Math.min(widthOf(bars.map((bar) => bar.name)), 0.35 * width);
  const valuesWidth = Math.min(widthOf(bars.map((bar) => bar.text)), 0.3 * width);
  // Two bars can have one name, so each is known by its place.
  const rowAxis = {
    ...AXIS,
    type: "category",
    dataKey: "place",
    interval: 0,
    tickLine: false,
    axisLine: false,
  } as const;
  return (
    <BarChart
      layout="vertical"
      width={width}
      height={bars.length * BAR_SPACE + AXIS_HEIGHT}
      margin={{ top: 0, right: 0, bottom: 0, left: 0 }}
      data={bars.map((bar, place) => ({ ...bar, place }))}
      aria-label={`Bar chart of ${measureName}`}
      desc={KEYBOARD_HELP}
    >
      <CartesianGrid horizontal={false} stroke={GRID_COLOR} />
      <XAxis {...measureAxis(bars.flatMap((bar) => bar.size ?? []))} height={AXIS_HEIGHT} />
      <YAxis
        {...rowAxis}
        width={namesWidth}
        tick={({ x, y, payload }) => (
          <Text x={x} y={y} width={namesWidth - 10} maxLines={2} textAnchor="end" verticalAnchor="middle" style={LABEL}>
            {bars[payload.value]?.name}
          </Text>
        )}
      />
      <YAxis
        {...rowAxis}
        yAxisId="values"
        orientation="right"
        width={valuesWidth}
        tick={({ y, payload }) => (
          <Text x={width} y={y} textAnchor="end" verticalAnchor="middle" style={VALUE}>
            {bars[payload.value]?.text}
          </Text>
        )}
      />
      <Bar dataKey="size" fill="var(--series-0)" barSize={18} radius={3} isAnimationActive={false} />
      <ReferenceLine x={0} stroke={AXIS.stroke} />
      <Tooltip
        isAnimationActive={false}
        filterNull={false}
        cursor={{ fill: GRID_COLOR, fillOpacity: 0.4 }}
        content={({ active, label }) => {
          const bar = active ? bars[Number(label)] : undefined;
          return <Readout title={bar?.name} values={[{ name: measureName, text: bar?.text ?? "" }]} />;
        }}
      />
    </BarChart>
  );
}
