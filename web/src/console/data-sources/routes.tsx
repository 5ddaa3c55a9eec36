import type { RouteObject } from "react-router";
import { RequireAccess } from "../shell/Navigation";
import { isDataAdministrator } from "../shell/navigationItems";
import { DataSourcePage } from "./DataSourcePage";
import { DataSourcesPage } from "./DataSourcesPage";
import { NewDataSourcePage } from "./NewDataSourcePage";
import { ReplaceDataSourcePage } from "./ReplaceDataSourcePage";

export const dataSourceRoutes: RouteObject[] = [
  {
    element: <RequireAccess isAllowed={isDataAdministrator} requiredPermission="Data Connection Administrator" />,
    children: [
      { path: "/data-sources", Component: DataSourcesPage },
      { path: "/data-sources/new", Component: NewDataSourcePage },
      { path: "/data-sources/:id", Component: DataSourcePage },
      { path: "/data-sources/:id/replace", Component: ReplaceDataSourcePage },
    ],
  },
];
