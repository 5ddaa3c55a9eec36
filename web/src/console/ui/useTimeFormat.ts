import { useViewer } from "../shell/viewer";
import { formatTime } from "./format";

/** Returns a function that formats an instant in the tenant's time zone, as in "Jan 12, 2027, 8:00 AM CST". */
export function useTimeFormat(): (instant: string) => string {
  const { timeZone } = useViewer().tenant;
  return (instant) => formatTime(instant, timeZone);
}
