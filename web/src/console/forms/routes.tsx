import type { RouteObject } from "react-router";
import { FormPage } from "./FormPage";

export const formRoutes: RouteObject[] = [{ path: "/forms/:id", Component: FormPage }];
