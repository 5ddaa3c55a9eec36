import { graphql, type ResultOf } from "../../api/graphql";

export const FieldDefinition = graphql(`fragment FieldDefinition on Field {
  key label type required help appearance minimum maximum choices dataSourceId
  section { title help }
  options { value label }
}`);

export type Field = ResultOf<typeof FieldDefinition>;
