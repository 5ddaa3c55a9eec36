import "./chart.css";
import { useElementSize } from "@mantine/hooks";
import { BarDrawing } from "./BarDrawing";
import { LineDrawing } from "./LineDrawing";
import type { Bars, Lines } from "./plot";

export function Drawing({ plotted, measureName }: { plotted: Bars | Lines; measureName: string }) {
  const { ref, width } = useElementSize();
  return (
    <div ref={ref} className="chart">
      {plotted.kind === "bars" ? (
        <BarDrawing {...plotted} measureName={measureName} width={width} />
      ) : (
        <LineDrawing {...plotted} measureName={measureName} width={width} />
      )}
    </div>
  );
}
