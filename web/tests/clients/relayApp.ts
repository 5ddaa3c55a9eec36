// Mounts Relay's hooks in React, which needs a global `window`.
import { createElement, Suspense, useEffect } from "react";
import { createRoot, type Root } from "react-dom/client";
import { RelayEnvironmentProvider } from "react-relay";
import { Environment, RelayFeatureFlags } from "relay-runtime";
import type { Api } from "../support/api";
import { createNetwork } from "./setup/relayNetwork";

RelayFeatureFlags.ENABLE_STORE_ID_COLLISION_LOGGING = true;

function Probe<Value>({ useHooks, onRender }: { useHooks: () => Value; onRender: (value: Value) => void }) {
  const value = useHooks();
  useEffect(() => onRender(value));
  return null;
}

/** One user's Relay store, and the components that read it. */
export class RelayApp {
  private readonly environment: Environment;
  private readonly roots: Root[] = [];

  /** Relay's logs of collisions, field errors and missing data are added to `warnings`. */
  constructor({ url, token = "" }: Api, warnings: string[]) {
    this.environment = new Environment({
      network: createNetwork(`${url}/graphql`, async () => token),
      log: ({ name }) => name.startsWith("idCollision") && warnings.push(name),
      relayFieldLogger: (event) => warnings.push(`${event.kind} at ${event.fieldPath}`),
    });
  }

  /** Waits for the first render of a component that calls `useHooks`. `current` is what the latest render got. */
  mount<Value>(useHooks: () => Value): Promise<{ current: Value }> {
    return new Promise((resolve, reject) => {
      const latest = {};
      const onRender = (current: Value) => resolve(Object.assign(latest, { current }));
      const root = createRoot(window.document.createElement("div"), { onUncaughtError: reject });
      const children = createElement(Suspense, null, createElement(Probe<Value>, { useHooks, onRender }));
      root.render(createElement(RelayEnvironmentProvider, { environment: this.environment, children }));
      this.roots.push(root);
    });
  }

  async run(use: (app: RelayApp) => Promise<void>) {
    await use(this);
    for (const root of this.roots) root.unmount();
  }
}
