import { graphql, operationText } from "../api/graphql";

const examples = [
  graphql(`# Sign in above, then press Ctrl-Enter.
# The other tabs hold more examples.
query WhoAmI {
  me {
    name
    businessUnit {
      path
    }
    groups {
      name
    }
    permissions {
      privileges
    }
  }
}
`),
  graphql(`# The Form Permissions table:
# each row's value, and the grants behind it.
query Permissions {
  me {
    permissions {
      nodes(table: FORM_VIEW) {
        nodes {
          name
          state
          label
          sources {
            group {
              name
            }
            itemName
            wins
          }
        }
      }
    }
  }
}
`),
  graphql(`# Only the forms that your groups allow.
# Sign in as someone else and compare.
query Forms {
  forms(first: 5) {
    totalCount
    nodes {
      template {
        name
      }
      businessUnit {
        name
      }
      author {
        name
      }
      answers
    }
  }
}
`),
  graphql(`# A decision, with its reason.
query MayI {
  check(input: { action: VIEW_REPORT, itemId: "ALL" }) {
    allowed
    reason
  }
}
`),
  graphql(`# Scheduled reports that reached you,
# each with your own rows.
query Inbox {
  myDeliveries(first: 5) {
    nodes {
      reportName
      scheduledFor
      rowCount
      downloadUrl
    }
  }
}
`),
];

export const exampleTabs = examples.map((example) => ({ query: operationText(example) }));
