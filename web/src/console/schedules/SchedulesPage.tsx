import { Button } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { Page } from "../ui/Page";
import { ScheduleTable } from "./ScheduleTable";

export function SchedulesPage() {
  return (
    <Page
      title="Schedules"
      description="Reports that go out by themselves. Times are in each schedule’s own zone."
      actions={
        <Button component={Link} to="/schedules/new" leftSection={<PlusIcon />}>
          New schedule
        </Button>
      }
    >
      <ScheduleTable />
    </Page>
  );
}
