import type { RouteObject } from "react-router";
import { RequireAccess } from "../shell/Navigation";
import { isFormGroupAdministrator } from "../shell/navigationItems";
import { FormGroupsPage } from "./FormGroupsPage";

export const formGroupRoutes: RouteObject[] = [
  {
    element: (
      <RequireAccess isAllowed={isFormGroupAdministrator} requiredPermission="Template and Form Group Administrator" />
    ),
    children: [{ path: "/form-groups", Component: FormGroupsPage }],
  },
];
