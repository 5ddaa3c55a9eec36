import { lazy, Suspense } from "react";
import type { RouteObject } from "react-router";
import { Loading } from "../ui/states";

// The manual and its Markdown parser are large, so they load only when someone opens Help.
const Help = lazy(async () => ({ default: (await import("./Help")).Help }));

export const helpRoutes: RouteObject[] = [
  {
    path: "/help/:page?",
    element: (
      <Suspense fallback={<Loading />}>
        <Help />
      </Suspense>
    ),
  },
];
