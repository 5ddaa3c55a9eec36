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
  graphql(`# A change that anyone may make.
# It gives the number that were unread.
mutation MarkInboxRead {
  markAllNotificationsRead
}
`),
  graphql(`# In the demo, sign in as Dana for this.
# A group with no members gives nobody anything.
# Run it again to see a CONFLICT.
mutation NewGroup {
  createGroup(input: { name: "Example group", privileges: [TEMPLATE_VIEW] }) {
    id
    createdAt
    permissions {
      privileges
    }
  }
}
`),
  graphql(`# In the demo, sign in as Dana for this.
# Nobody can fill it out until it is published.
# Run it again to see a CONFLICT.
mutation NewTemplate {
  createTemplate(
    input: {
      name: "Example template"
      fields: [
        { key: "site", label: "Site", type: TEXT, required: true }
        { key: "hours", label: "Hours", type: NUMBER }
      ]
    }
  ) {
    id
    path
    publishedVersion
  }
}
`),
];

export const exampleTabs = examples.map((example) => ({ query: operationText(example) }));
