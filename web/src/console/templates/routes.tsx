import "./templates.css";
import type { RouteObject } from "react-router";
import { RequireAccess } from "../shell/Navigation";
import { canOpenTemplates } from "../shell/navigationItems";
import { NewTemplatePage, TemplatePage } from "./TemplatePage";
import { canCreateTemplates, TemplatesPage } from "./TemplatesPage";

export const templateRoutes: RouteObject[] = [
  {
    element: (
      <RequireAccess
        isAllowed={canOpenTemplates}
        requiredPermission="Template View, Template Create or Template Edit"
      />
    ),
    children: [
      { path: "/templates", Component: TemplatesPage },
      { path: "/templates/:id/:tab?", Component: TemplatePage },
    ],
  },
  {
    element: <RequireAccess isAllowed={canCreateTemplates} requiredPermission="Template Create" />,
    children: [{ path: "/templates/new/:tab?", Component: NewTemplatePage }],
  },
];
