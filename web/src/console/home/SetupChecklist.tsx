import "./checklist.css";
import { Box, Button, Paper, Progress, Text, VisuallyHidden } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { CheckIcon } from "@primer/octicons-react";
import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { useViewer } from "../shell/viewer";
import { useDialog } from "../ui/dialogs";
import { Section, TextLink } from "../ui/Page";
import { QueryResult } from "../ui/states";
import { DesignPrivilegesDialog } from "./DesignPrivilegesDialog";
import { loadSetupProgress } from "./setupProgress";
import { type SetupStep, setupSteps } from "./setupSteps";

/** Remembers, in this browser, whether the viewer has hidden or finished the checklist. */
export function useChecklistState() {
  return useLocalStorage<"open" | "hidden" | "finished">({
    key: `bailiwick.checklist.${useViewer().id}`,
    defaultValue: "open",
    getInitialValueInEffect: false,
  });
}

export function SetupChecklist({ onClose }: { onClose(reason: "hidden" | "finished"): void }) {
  const viewer = useViewer();
  const query = useQuery({ queryKey: ["setup progress"], queryFn: loadSetupProgress });
  const steps = query.data ? setupSteps(query.data, viewer) : [];
  const next = steps.find(({ isDone, isUnknown }) => !isDone && !isUnknown);
  const isFinished = steps.length > 0 && !next;
  useEffect(() => {
    if (isFinished) onClose("finished");
  }, [isFinished, onClose]);

  const doneCount = steps.filter(({ isDone }) => isDone).length;
  return (
    <QueryResult query={query}>
      {() =>
        next && (
          <Section
            title={`Set up ${viewer.tenant.name}`}
            description={
              <>
                {doneCount} of {steps.length} steps done. The <TextLink to="/help/tutorial">tutorial</TextLink> shows
                each one.
              </>
            }
            actions={
              <Button variant="default" size="xs" onClick={() => onClose("hidden")}>
                Hide checklist
              </Button>
            }
          >
            <Progress value={(100 * doneCount) / steps.length} size="sm" aria-label="Steps done" />
            <Paper component="ol" className="plain-list divided checklist">
              {steps.map((step, index) => (
                <Step key={step.title} step={step} number={index + 1} isNext={step === next} />
              ))}
            </Paper>
          </Section>
        )
      }
    </QueryResult>
  );
}

function Step({ step, number, isNext }: { step: SetupStep; number: number; isNext: boolean }) {
  const showDialog = useDialog();
  const { title, detail, isDone, to, offersPrivileges } = step;
  return (
    <li aria-current={isNext ? "step" : undefined} data-done={isDone || undefined}>
      <span className="checklist-mark" aria-hidden>
        {isDone ? <CheckIcon size={14} /> : number}
      </span>
      <Box flex={1} fw={500}>
        {to ? <TextLink to={to}>{title}</TextLink> : title}
        {isDone ? <VisuallyHidden> (done)</VisuallyHidden> : <Text c="dimmed">{detail}</Text>}
        {offersPrivileges && !isDone && (
          <Button
            variant={isNext ? "filled" : "default"}
            size="xs"
            my={6}
            onClick={() => showDialog(<DesignPrivilegesDialog />)}
          >
            Grant privileges…
          </Button>
        )}
      </Box>
    </li>
  );
}
