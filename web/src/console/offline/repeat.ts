import { isOnline, onConnectionChange } from "../../api/connection";

const FIRST_RETRY_MILLISECONDS = 2000;
const LONGEST_RETRY_MILLISECONDS = 120_000;
const EAGER_RETRIES = 3;

/**
 * Runs a task now, at each interval, and whenever the person returns to the tab or the connection comes back. After a
 * failure it waits twice as long each time. Two runs never overlap.
 */
export function repeat(task: () => Promise<unknown>, intervalMilliseconds: number) {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let failures = 0;
  let isResting = false;
  let [isRunning, isWanted, isStopped] = [false, false, false];

  async function run() {
    isWanted = isRunning;
    if (isRunning || isStopped || !isOnline()) return;
    clearTimeout(timer);
    isRunning = true;
    failures = await task().then(
      () => 0,
      () => failures + 1,
    );
    isRunning = false;
    // Chance spreads out the devices that a server's outage has made fail together.
    const backoff = Math.min(FIRST_RETRY_MILLISECONDS * 2 ** (failures - 1), LONGEST_RETRY_MILLISECONDS);
    const delay = failures > 0 ? backoff * (0.5 + Math.random() / 2) : isWanted ? 0 : intervalMilliseconds;
    isResting = failures > EAGER_RETRIES;
    timer = setTimeout(() => {
      isResting = false;
      void run();
    }, delay);
  }

  const runIfVisible = () => document.hidden || run();
  document.addEventListener("visibilitychange", runIfVisible);
  // A task that itself breaks the connection each time would otherwise never slow down.
  const unsubscribe = onConnectionChange(() => isResting || run());
  void run();
  return {
    run,
    stop() {
      isStopped = true;
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", runIfVisible);
      unsubscribe();
    },
  };
}
