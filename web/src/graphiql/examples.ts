import { graphql, textOf } from "../api/graphql";

const examples = [
  graphql(`# Sign in above, then press Ctrl-Enter.
query WhoAmI {
  me {
    name
    businessUnit {
      path
    }
    groups {
      name
    }
  }
}
`),
];

export const exampleTabs = examples.map((example) => ({ query: textOf(example) }));
