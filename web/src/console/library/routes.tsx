import type { RouteObject } from "react-router";
import { FillPage } from "./FillPage";
import { LibraryPage } from "./LibraryPage";

// These require no privilege, because someone who has lost Form Create can still read the forms on their device.
export const libraryRoutes: RouteObject[] = [
  { path: "/library", Component: LibraryPage },
  { path: "/library/:source/:id", Component: FillPage },
];
