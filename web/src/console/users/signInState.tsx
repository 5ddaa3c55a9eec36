import { Badge } from "@mantine/core";
import type { Schema } from "../../api/graphql";
import { humanize } from "../ui/format";

export interface Invitee {
  id: string;
  name: string;
  email: string | null;
  signInState: Schema<"SignInState"> | null;
}

export function needsPassword(user: Invitee): boolean {
  return user.signInState !== "READY";
}

export function awaitsInvitation({ signInState }: Invitee): boolean {
  return signInState === "NOT_INVITED" || signInState === "INVITATION_EXPIRED";
}

export function inviteLabel(user: Invitee): string {
  if (!needsPassword(user)) return "Reset password";
  return user.signInState === "NOT_INVITED" ? "Invite" : "Invite again";
}

/** Says why a user cannot sign in yet. It shows nothing for a user who can. */
export function SignInBadge({ user }: { user: Invitee }) {
  if (!user.signInState || !needsPassword(user)) return null;
  return <Badge color={awaitsInvitation(user) ? "yellow" : "gray"}>{humanize(user.signInState)}</Badge>;
}
