import { useLocation } from "react-router";

/**
 * Rewrites the URL of a link from an email to the URL of its page. Such a link puts its path after "/#", so that its
 * token never reaches the log of a server or proxy. The token stays after the "#" in the new URL.
 */
export function handleEmailLinks(): void {
  if (isEmailLink()) {
    const link = new URL(location.origin + location.hash.slice(1));
    const token = link.searchParams.get("token");
    link.searchParams.delete("token");
    link.hash = token ? new URLSearchParams({ token }).toString() : "";
    history.replaceState(null, "", link);
  }
  // Pasting such a link into a tab on the home page changes only the hash, which does not load a page by itself.
  addEventListener("hashchange", () => isEmailLink() && location.reload());
}

function isEmailLink(): boolean {
  return location.hash.startsWith("#/");
}

export function useLinkToken(): string {
  return new URLSearchParams(useLocation().hash.slice(1)).get("token") ?? "";
}
