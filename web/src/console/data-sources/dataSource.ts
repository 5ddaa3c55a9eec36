import { graphql, type ResultOf } from "../../api/graphql";

export const DataSource = graphql(`fragment DataSourceSummary on DataSource {
  id name columns keyColumn rowCount loadedAt
}`);
export type DataSource = ResultOf<typeof DataSource>;

export const OneDataSource = graphql(
  `query OneDataSource($id: ID!) { dataSource(id: $id) { ...DataSourceSummary notes } }`,
  [DataSource],
);
