import { useParams, useSearchParams } from "react-router";

/** Keeps state in the URL's query string, so that the view can be bookmarked. Setting an empty value removes it. */
export function useUrlParams() {
  const [params, setParams] = useSearchParams();
  return {
    get: (name: string) => params.get(name) ?? "",
    set(changes: Record<string, string | null | undefined>) {
      const next = new URLSearchParams(location.search);
      for (const [name, value] of Object.entries(changes)) {
        if (value) next.set(name, value);
        else next.delete(name);
      }
      setParams(next, { replace: true, preventScrollReset: true });
    },
  };
}

export function useIdParam(): string {
  return useParams().id ?? "";
}
