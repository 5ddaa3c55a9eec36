import { useLocation } from "react-router";

/**
 * A link in mail puts its page after "/#", so that a secret in it reaches no server's or proxy's log.
 * This turns it into the page's own address. The secret stays after the "#".
 */
export function handleEmailLinks(): void {
  if (isEmailLink()) {
    const link = new URL(location.origin + location.hash.slice(1));
    const token = link.searchParams.get("token");
    link.searchParams.delete("token");
    link.hash = token ? new URLSearchParams({ token }).toString() : "";
    history.replaceState(null, "", link);
  }
  // Pasted into a tab that is on the home page, such a link would load nothing.
  addEventListener("hashchange", () => isEmailLink() && location.reload());
}

function isEmailLink(): boolean {
  return location.hash.startsWith("#/");
}

export function useLinkToken(): string {
  return new URLSearchParams(useLocation().hash.slice(1)).get("token") ?? "";
}
