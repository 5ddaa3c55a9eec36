import { keepPreviousData, useInfiniteQuery, useQuery, useQueryClient } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { type Operation, operationText } from "../../api/graphql";
import { send } from "../../api/send";
import { withToken } from "../../api/session";

/** Sends an operation as the signed-in user. */
export function request<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  mayBeForbidden?: string[],
): Promise<Result> {
  return withToken((token) => send(operation, variables, token, { mayBeForbidden }));
}

interface Options<Data> {
  enabled?: boolean;
  /** Marks a query that previews a change, so that `useAction` does not refetch it once the change is made. */
  isPreview?: boolean;
  /** A FORBIDDEN error on one of these fields makes the field null and does not fail the query. */
  mayBeForbidden?: string[];
  /** Keeps the previous response on screen while the response for new variables loads. */
  keepPrevious?: boolean;
  /** The query is refetched every `POLL_MILLISECONDS` while this returns true. */
  pollWhile?: (data: Data) => boolean;
}

const POLL_MILLISECONDS = 1500;

export function useApiQuery<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  { enabled, isPreview, mayBeForbidden, keepPrevious, pollWhile }: Options<NoInfer<Result>> = {},
) {
  return useQuery<Result>({
    queryKey: [operationText(operation), variables],
    queryFn: () => request(operation, variables, mayBeForbidden),
    enabled,
    meta: { isPreview },
    placeholderData: keepPrevious ? keepPreviousData : undefined,
    refetchInterval: ({ state }) => (state.data && pollWhile?.(state.data) ? POLL_MILLISECONDS : false),
  });
}

export interface Connection<Node> {
  nodes: Node[];
  totalCount: number;
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export type Pages<Node> = ReturnType<typeof usePageLoader<Node>>;

/**
 * Loads a connection one page at a time. `key` and `revision` must include everything that `load` depends on. A new key
 * starts again from the first page, and a new revision refetches all the pages that are already loaded.
 */
export function usePageLoader<Node>(
  key: unknown[],
  load: (after: string | null) => Promise<Connection<Node> | null | undefined>,
  { enabled, isPreview, keepPrevious = true, pollWhile, revision }: Options<Node[]> & { revision?: string } = {},
) {
  const queryKey = ["pages", ...key];
  const query = useInfiniteQuery({
    queryKey,
    queryFn: async ({ pageParam }) => (await load(pageParam)) ?? null,
    initialPageParam: null as string | null,
    getNextPageParam: (lastPage) => (lastPage?.pageInfo.hasNextPage ? lastPage.pageInfo.endCursor : undefined),
    enabled,
    meta: { isPreview },
    placeholderData: keepPrevious ? keepPreviousData : undefined,
    refetchInterval: ({ state }) =>
      state.data && pollWhile?.(flattenNodes(state.data.pages)) ? POLL_MILLISECONDS : false,
  });
  const client = useQueryClient();
  const loadedRevision = useRef(revision);
  useEffect(() => {
    if (loadedRevision.current === revision) return;
    loadedRevision.current = revision;
    const filter = { queryKey, exact: true };
    void client.cancelQueries(filter);
    void client.invalidateQueries(filter);
  });
  const pages = query.data?.pages ?? [];
  return { query, nodes: flattenNodes(pages), totalCount: pages[0]?.totalCount ?? 0 };
}

function flattenNodes<Node>(pages: (Connection<Node> | null)[]): Node[] {
  return pages.flatMap((page) => page?.nodes ?? []);
}

/** Pages through the connection that `selectConnection` returns. The operation must declare an `$after` variable. */
export function usePages<Result, Variables, Node>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  selectConnection: (data: Result) => Connection<Node> | null | undefined,
  options?: Options<Node[]>,
): Pages<Node> {
  const load = async (after: string | null) =>
    selectConnection(await request(operation, { ...variables, after }, options?.mayBeForbidden));
  return usePageLoader([operationText(operation), variables], load, options);
}
