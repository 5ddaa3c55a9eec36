import { Button } from "@mantine/core";
import { PencilIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { useIsOnline } from "../../api/connection";
import { useApiQuery } from "../data/queries";
import { useDrafts } from "../offline/useStored";
import { canFillOut, isTenantAdministrator } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { EmptyState, QueryResult } from "../ui/states";
import { DeviceForms } from "./DeviceForms";
import { SetupChecklist, useChecklistState } from "./SetupChecklist";
import { Waiting, WaitingQuery } from "./Waiting";

export function HomePage() {
  const viewer = useViewer();
  const isOnline = useIsOnline();
  const drafts = useDrafts() ?? [];
  return (
    <Page
      title="Home"
      description={`Signed in as ${viewer.name}, ${viewer.tenant.name}.`}
      actions={
        canFillOut(viewer) && (
          <Button component={Link} to="/library" leftSection={<PencilIcon />}>
            Fill out a form
          </Button>
        )
      }
    >
      <DeviceForms drafts={drafts} />
      {isOnline ? (
        <FromServer hasDeviceForms={drafts.length > 0} />
      ) : (
        <EmptyState>
          {canFillOut(viewer) && "You can fill out forms with no connection. "}
          Reviews, notifications and deliveries will show here when you are back online.
        </EmptyState>
      )}
    </Page>
  );
}

function FromServer({ hasDeviceForms }: { hasDeviceForms: boolean }) {
  const isAdministrator = isTenantAdministrator(useViewer());
  const query = useApiQuery(WaitingQuery, {});
  const [checklist, setChecklist] = useChecklistState();
  const isSettingUp = isAdministrator && checklist === "open";
  return (
    <>
      {isSettingUp && <SetupChecklist onClose={setChecklist} />}
      <QueryResult query={query}>
        {(data) => <Waiting data={data} hasOtherWork={isSettingUp || hasDeviceForms} />}
      </QueryResult>
      {isAdministrator && checklist === "hidden" && (
        <Button variant="subtle" size="compact-sm" fw={500} w="fit-content" onClick={() => setChecklist("open")}>
          Show the setup checklist
        </Button>
      )}
    </>
  );
}
