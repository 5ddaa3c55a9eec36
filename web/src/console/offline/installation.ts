import { useEffect, useState } from "react";
import { repeat } from "./repeat";

const HOUR = 3_600_000;

/** A browser gives a service worker only to pages on HTTPS or localhost. */
export const canInstall = "serviceWorker" in navigator;

function scriptOf(page: Document): string | null | undefined {
  return page.querySelector("script[type=module][src^='/assets/']")?.getAttribute("src");
}

/** Has the browser store the console's files and keep them current. It returns whether this tab is out of date. */
export function useInstallation(): boolean {
  const [isOutdated, setIsOutdated] = useState(false);
  useEffect(() => {
    if (import.meta.env.DEV) return;
    return repeat(async () => {
      const html = await (await fetch("/", { signal: AbortSignal.timeout(60_000) })).text();
      // A proxy's error page names no script, and is not a new version.
      const script = /<script type="module"[^>]* src="(\/assets\/[^"]+)"/.exec(html)?.[1];
      if (script) setIsOutdated(script !== scriptOf(document));
      if (!canInstall) return;
      const registration = await navigator.serviceWorker.getRegistration();
      await (registration ? registration.update() : navigator.serviceWorker.register("/service-worker.js"));
    }, HOUR).stop;
  }, []);
  return isOutdated;
}

/** Returns whether the console's files are on the device. */
export function useIsInstalled(): boolean {
  const [isInstalled, setIsInstalled] = useState(false);
  useEffect(() => {
    if (canInstall) void navigator.serviceWorker.ready.then(() => setIsInstalled(true));
  }, []);
  return isInstalled;
}
