import { useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { graphql, textOf } from "../../api/graphql";
import { createSocket } from "../../api/socket";

const events = [
  graphql(`subscription NotificationAdded { notificationAdded { id } }`),
  graphql(`subscription PermissionsChanged { permissionsChanged { at } }`),
];

/** Reads the page again when a notification arrives or the viewer's own access changes. */
export function useLiveUpdates() {
  const client = useQueryClient();
  useEffect(() => {
    const socket = createSocket();
    const refresh = () => void client.invalidateQueries();
    // Without the socket, as behind some proxies, pages are still read again whenever the window gains focus.
    const sink = { next: refresh, error() {}, complete() {} };
    const stops = events.map((event) => socket.subscribe({ query: textOf(event) }, sink));
    return () => {
      for (const stop of stops) stop();
    };
  }, [client]);
}
