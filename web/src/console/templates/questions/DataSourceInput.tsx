import { graphql } from "../../../api/graphql";
import { request, useApiQuery } from "../../data/queries";
import { type Option, type OptionSource, Picker } from "../../pickers/Picker";
import { formatCount } from "../../ui/format";

const Name = graphql(`query DataSourceName($id: ID!) { dataSource(id: $id) { id name } }`);
const Options = graphql(`query DataSourceOptions($search: String) {
  dataSources(search: $search, first: 30) { nodes { id name rowCount columns } }
}`);

const dataSources: OptionSource = {
  key: "data sources to look up",
  whyEmpty: "There are no data sources yet. A Data Connection Administrator can upload one.",
  async search(search) {
    const found = (await request(Options, { search })).dataSources?.nodes ?? [];
    return found.map(({ id, name, rowCount, columns }) => ({
      id,
      name,
      detail: `${formatCount(rowCount, "row")}: ${columns.slice(0, 5).join(", ")}`,
    }));
  },
};

/** Returns null if there is no such data source, or the viewer may not read its name. */
export function useDataSource(id: string | null): Option | null {
  const query = useApiQuery(Name, { id: id ?? "" }, { enabled: id !== null, mayBeForbidden: ["dataSource"] });
  return query.data?.dataSource ?? null;
}

interface Props {
  id: string | null;
  error: string | undefined;
  onChange(id: string | null): void;
}

export function DataSourceInput({ id, error, onChange }: Props) {
  return (
    <Picker
      label="Data source"
      description="A table that a Data Connection Administrator has uploaded. Whoever fills out the form sees all its columns."
      required
      source={dataSources}
      error={error}
      value={useDataSource(id)}
      onChange={(option) => onChange(option?.id ?? null)}
    />
  );
}
