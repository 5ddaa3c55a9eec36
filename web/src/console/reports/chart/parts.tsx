// This module holds what the bar chart and the line chart share.
import { Paper, Text } from "@mantine/core";
import type { ReactNode } from "react";

export const GRID_COLOR = "var(--line-color)";
export const LABEL = { fill: "var(--mantine-color-dimmed)", fontSize: 12 };
export const AXIS = { stroke: "var(--mantine-color-placeholder)", tick: LABEL };
export const KEYBOARD_HELP = "The left and right arrow keys go through its values. The table below has them all.";

const plain = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 6 });
const compact = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 4, notation: "compact" });

/** Returns the props of the measure's axis. It always includes zero, so that sizes can be compared by eye. */
export function measureAxis(sizes: number[]) {
  const isNegative = sizes.some((size) => size < 0) && sizes.every((size) => size <= 0);
  const format = sizes.some((size) => Math.abs(size) >= 100_000) ? compact : plain;
  return {
    ...AXIS,
    type: "number" as const,
    domain: isNegative ? (["auto", 0] as const) : ([0, "auto"] as const),
    allowDecimals: !sizes.every(Number.isInteger),
    tickFormatter: (size: number) => format.format(size),
  };
}

interface ReadoutProps {
  title: string | undefined;
  values: { name: ReactNode; text: string }[];
}

/** Shows the values under the pointer or the keyboard's cursor. It stays on the page, so that screen readers follow it. */
export function Readout({ title, values }: ReadoutProps) {
  return (
    <div role="status">
      {title !== undefined && (
        <Paper shadow="md" px="sm" py="xs" className="readout">
          <Text fw={600}>{title}</Text>
          {values.map(({ name, text }, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: the lines never move.
            <Text key={index} className="value">
              <span>{name}</span> <b>{text}</b>
            </Text>
          ))}
        </Paper>
      )}
    </div>
  );
}
