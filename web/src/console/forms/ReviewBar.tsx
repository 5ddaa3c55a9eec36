import { Button, Group, Paper, Text } from "@mantine/core";
import { ArrowRightIcon, CheckIcon } from "@primer/octicons-react";
import { type ReactNode, useState } from "react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { ApproveDialog, RejectDialog } from "./decisionDialogs";
import type { FormDetails } from "./formDetails";

export const ReviewQueue = graphql(`query ReviewQueue { formsToReview(first: 1) { nodes { id } totalCount } }`);

/** Keeps the decision's buttons on screen however long the form is, and then offers the next form in the queue. */
export function ReviewBar({ form }: { form: FormDetails }) {
  const showDialog = useDialog();
  const [firstRevision] = useState(form.revision);
  const [decision, setDecision] = useState<string>();
  if (!form.viewerCanReview) return decision && <NextInQueue decision={decision} />;
  const hasChanged = form.revision !== firstRevision;
  return (
    <Bar
      message={hasChanged ? "This form changed while it was open. Read it again." : "This form waits for your review."}
    >
      <Button
        variant="default"
        onClick={() => showDialog(<RejectDialog form={form} onDecided={() => setDecision("rejected")} />)}
      >
        Reject
      </Button>
      <Button
        leftSection={<CheckIcon />}
        onClick={() => showDialog(<ApproveDialog form={form} onDecided={() => setDecision("approved")} />)}
      >
        Approve
      </Button>
    </Bar>
  );
}

function NextInQueue({ decision }: { decision: string }) {
  const queue = useApiQuery(ReviewQueue, {}).data?.formsToReview;
  const next = queue?.nodes[0];
  const waiting = queue?.totalCount ? formatCount(queue.totalCount, "more waits", "more wait") : "Nothing else waits";
  return (
    <Bar message={`You ${decision} this form.${queue ? ` ${waiting} for you.` : ""}`}>
      <Button component={Link} to="/forms?tab=review" variant="default">
        Back to the list
      </Button>
      {next && (
        <Button component={Link} to={`/forms/${next.id}`} rightSection={<ArrowRightIcon />}>
          Next form
        </Button>
      )}
    </Bar>
  );
}

function Bar({ message, children }: { message: string; children: ReactNode }) {
  return (
    <Paper component="section" aria-label="Your review" className="review-bar" shadow="md">
      <Text fw={500} role="status">
        {message}
      </Text>
      <Group gap="xs" wrap="nowrap">
        {children}
      </Group>
    </Paper>
  );
}
