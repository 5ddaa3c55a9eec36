import { graphql, type ResultOf } from "../../api/graphql";
import { FieldDefinition } from "../fields/field";

export const OneForm = graphql(
  `query OneForm($id: ID!) {
    form(id: $id) {
      id status revision submittedAt templateVersion answers
      template { name viewerCanFill } author { name } businessUnit { path }
      fields { ...FieldDefinition }
      approvals { approver { id name } status needsReplacing }
      history { at action actor { name } approver { name } replaced { name } comment signature voided }
      viewerCanEdit viewerCanDelete viewerCanRecall viewerCanReview viewerCanReplaceApprover viewerCanVoid
    }
  }`,
  [FieldDefinition],
);

export type FormDetails = NonNullable<ResultOf<typeof OneForm>["form"]>;
