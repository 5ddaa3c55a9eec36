import type { RouteObject } from "react-router";
import { RequireAccess } from "../shell/Navigation";
import { isTenantAdministrator } from "../shell/navigationItems";
import { ResourcesPage } from "./ResourcesPage";
import { EditTypePage, NewTypePage } from "./TypeEditor";
import { TypesPage } from "./TypesPage";

export const resourceRoutes: RouteObject[] = [
  {
    element: <RequireAccess isAllowed={isTenantAdministrator} requiredPermission="Tenant Administrator" />,
    children: [
      { path: "/resources", Component: TypesPage },
      { path: "/resources/new", Component: NewTypePage },
      { path: "/resources/:id", Component: ResourcesPage },
      { path: "/resources/:id/edit", Component: EditTypePage },
    ],
  },
];
