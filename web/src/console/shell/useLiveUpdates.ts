import { useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { useIsOnline } from "../../api/connection";
import { graphql, operationText } from "../../api/graphql";
import { createSocket } from "../../api/socket";

const subscriptions = [
  graphql(`subscription NotificationAdded { notificationAdded { id } }`),
  graphql(`subscription PermissionsChanged { permissionsChanged { at } }`),
];

/** Refetches the page's queries when a notification arrives or the viewer's own access changes. */
export function useLiveUpdates() {
  const client = useQueryClient();
  const isOnline = useIsOnline();
  useEffect(() => {
    if (!isOnline) return;
    const socket = createSocket();
    const refresh = () => void client.invalidateQueries();
    // Socket errors, which some proxies cause, are ignored because queries also refetch when the window gains focus.
    const sink = { next: refresh, error() {}, complete() {} };
    const unsubscribers = subscriptions.map((subscription) =>
      socket.subscribe({ query: operationText(subscription) }, sink),
    );
    return () => {
      for (const unsubscribe of unsubscribers) unsubscribe();
    };
  }, [client, isOnline]);
}
