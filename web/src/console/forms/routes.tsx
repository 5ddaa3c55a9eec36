import type { RouteObject } from "react-router";
import { FormPage } from "./FormPage";
import { FormsPage } from "./FormsPage";

export const formRoutes: RouteObject[] = [
  { path: "/forms", Component: FormsPage },
  { path: "/forms/:id", Component: FormPage },
];
