import { Group, NativeSelect, Paper, Text, Title } from "@mantine/core";
import { Fragment, useState } from "react";

interface Props {
  labels: string[];
  /** This is the number of groups in the whole result, including those that are not loaded yet. */
  total: number;
  series: { name: string; values: { size: number; text: string }[] }[];
}

const MAX_BARS = 20;

/** Charts one measure of a grouped result. Screen readers get the same numbers from the table below the chart. */
export function BarChart({ labels, total, series }: Props) {
  const [seriesIndex, setSeriesIndex] = useState(0);
  const { name, values } = series[seriesIndex] ?? { name: "", values: [] };
  const bars = values.slice(0, MAX_BARS);
  const minimum = Math.min(0, ...bars.map((bar) => bar.size));
  const range = Math.max(0, ...bars.map((bar) => bar.size)) - minimum || 1;
  const percent = (size: number) => `${(100 * size) / range}%`;

  return (
    <Paper p={{ base: "md", sm: "lg" }}>
      <Group justify="space-between" mb="md">
        <Title order={2}>{name}</Title>
        {series.length > 1 && (
          <NativeSelect
            aria-label="Measure to chart"
            data={series.map((measure, index) => ({ value: String(index), label: measure.name }))}
            value={seriesIndex}
            onChange={({ target }) => setSeriesIndex(Number(target.value))}
          />
        )}
      </Group>
      <div className="bar-chart" role="img" aria-label={`Bar chart of ${name}`}>
        {bars.map(({ size, text }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a bar is its place in the result.
          <Fragment key={index}>
            <Text className="label">{labels[index]}</Text>
            <div
              className="bar"
              style={{ width: percent(Math.abs(size)), marginLeft: percent(Math.min(size, 0) - minimum) }}
            />
            <Text ta="right">{text}</Text>
          </Fragment>
        ))}
      </div>
      {total > bars.length && (
        <Text c="dimmed" size="xs" mt="sm">
          The first {bars.length} of {total.toLocaleString()} groups.
        </Text>
      )}
    </Paper>
  );
}
