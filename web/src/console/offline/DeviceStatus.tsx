import "./offline.css";
import { Anchor } from "@mantine/core";
import { AlertIcon, CloudOfflineIcon, type Icon, SyncIcon, UploadIcon } from "@primer/octicons-react";
import type { ReactNode } from "react";
import { Link, useLocation } from "react-router";
import { useIsOnline } from "../../api/connection";
import { formatCount } from "../ui/format";
import { stateOf } from "./draft";
import { useInstallation } from "./installation";
import { useFreshCopies, useOutbox } from "./useBackgroundWork";
import { useDrafts } from "./useStored";

/** Does the device's background work on every page, and says what the person needs to know about it. */
export function DeviceStatus() {
  const isOnline = useIsOnline();
  const states = useDrafts()?.map(stateOf) ?? [];
  const waiting = states.filter((state) => state === "waiting").length;
  const refused = states.filter((state) => state === "refused").length;
  const isInLibrary = useLocation().pathname.startsWith("/library");
  const isOutdated = useInstallation();
  const storageFailure = useFreshCopies();
  useOutbox(waiting);

  const waitingText = waiting > 0 && `${formatCount(waiting, "form is", "forms are")} waiting to be sent.`;
  const libraryLink = !isInLibrary && (
    <Anchor component={Link} to="/library">
      Show unsent forms
    </Anchor>
  );
  return (
    <div aria-live="polite">
      {!isOnline && (
        <Notice icon={CloudOfflineIcon} tone="warning">
          You are offline. {waitingText}
        </Notice>
      )}
      {isOnline && waitingText && !isInLibrary && (
        <Notice icon={UploadIcon}>
          {waitingText} {libraryLink}
        </Notice>
      )}
      {refused > 0 && !isInLibrary && (
        <Notice icon={AlertIcon} tone="error">
          {formatCount(refused, "form was", "forms were")} refused. {libraryLink}
        </Notice>
      )}
      {storageFailure && isInLibrary && (
        <Notice icon={AlertIcon} tone="error">
          Your forms could not be prepared for offline use. {storageFailure}
        </Notice>
      )}
      {isOutdated && isOnline && (
        <Notice icon={SyncIcon}>
          A new version of Bailiwick is ready.{" "}
          <Anchor component="button" onClick={() => location.reload()}>
            Reload
          </Anchor>
        </Notice>
      )}
    </div>
  );
}

function Notice({ icon: Icon, tone, children }: { icon: Icon; tone?: "warning" | "error"; children: ReactNode }) {
  return (
    <div className="device-notice" data-tone={tone}>
      <Icon />
      <span>{children}</span>
    </div>
  );
}
