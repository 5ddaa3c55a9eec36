import { useIdParam } from "../data/useUrlParams";
import { NotFound, QueryResult } from "../ui/states";
import { Designer } from "./Designer";
import { useTemplate } from "./useTemplate";

export function NewTemplatePage() {
  return <Designer />;
}

export function TemplatePage() {
  const query = useTemplate(useIdParam());
  return (
    <QueryResult query={query}>
      {(template) => (template ? <Designer template={template} /> : <NotFound noun="template" />)}
    </QueryResult>
  );
}
