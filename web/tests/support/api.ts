/** Sends GraphQL as one caller, and throws on any error. For arranging a test and checking its outcome. */
export class Api {
  constructor(
    readonly url: string,
    readonly token?: string,
  ) {}

  async send<Data>(query: string, variables: object = {}): Promise<Data> {
    const response = await fetch(`${this.url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...(this.token && { authorization: `Bearer ${this.token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    if (errors) throw new Error(`${query}\nfailed with ${JSON.stringify(errors)}`);
    return data;
  }

  /** Sends a mutation of one field that selects `id`, and gives that id. */
  async create(query: string, variables: object = {}): Promise<string> {
    const [created] = Object.values(await this.send<Record<string, { id: string }>>(query, variables));
    if (!created) throw new Error(`${query} gave nothing`);
    return created.id;
  }
}
