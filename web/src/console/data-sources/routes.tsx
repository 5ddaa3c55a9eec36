import type { RouteObject } from "react-router";

export const dataSourceRoutes: RouteObject[] = [];
