import type { RouteObject } from "react-router";

export const formGroupRoutes: RouteObject[] = [];
