import { closestCenter, DndContext, type Modifier, PointerSensor, useSensor, useSensors } from "@dnd-kit/core";
import { SortableContext, useSortable, verticalListSortingStrategy } from "@dnd-kit/sortable";
import { CSS } from "@dnd-kit/utilities";
import { VisuallyHidden } from "@mantine/core";
import { GrabberIcon } from "@primer/octicons-react";
import {
  createContext,
  type KeyboardEvent,
  type ReactNode,
  use,
  useCallback,
  useEffect,
  useMemo,
  useRef,
  useState,
} from "react";

const STEPS: Record<string, number> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};
const POINTER_OPTIONS = { activationConstraint: { distance: 4 } };
const MODIFIERS: Modifier[] = [({ transform }) => ({ ...transform, x: 0 })];
const silent = () => undefined;
// dnd-kit's own announcements would read out ids, and describe keys that are not the ones used here.
const ACCESSIBILITY = {
  announcements: { onDragStart: silent, onDragOver: silent, onDragEnd: silent, onDragCancel: silent },
  screenReaderInstructions: { draggable: "Drag it, or press the up and down arrow keys, Home or End." },
};

const MoveContext = createContext<(id: string, steps: number) => void>(() => {});

/** Returns a function that moves a row of the surrounding list down, or up if `steps` is negative. */
export function useMove() {
  return use(MoveContext);
}

interface ListProps<Row> {
  label: string;
  rows: Row[];
  nameOf(row: Row): string;
  onMove(from: number, to: number): void;
  className: string;
  children: ReactNode;
}

/** Lets its `SortableRow` children be reordered by mouse, touch and keyboard, and announces each move. */
export function SortableList<Row extends { id: string }>(props: ListProps<Row>) {
  const sensors = useSensors(useSensor(PointerSensor, POINTER_OPTIONS));
  const [announcement, setAnnouncement] = useState("");
  // Every row is drawn again when the ids or `move` change, so typing in one row must leave them as they are.
  const joinedIds = props.rows.map(({ id }) => id).join();
  const ids = useMemo(() => joinedIds.split(","), [joinedIds]);
  const latest = useRef(props);
  useEffect(() => {
    latest.current = props;
  });

  const move = useCallback((id: string, steps: number) => {
    const { rows, nameOf, onMove } = latest.current;
    const from = rows.findIndex((row) => row.id === id);
    const to = Math.min(Math.max(from + steps, 0), rows.length - 1);
    const row = rows[from];
    if (!row) return;
    if (to !== from) onMove(from, to);
    setAnnouncement(`${nameOf(row)} ${to === from ? "stays at" : "moved to"} position ${to + 1} of ${rows.length}.`);
    requestAnimationFrame(
      () => document.activeElement?.closest(`#${id}`) && document.activeElement.scrollIntoView({ block: "nearest" }),
    );
  }, []);

  return (
    <DndContext
      sensors={sensors}
      collisionDetection={closestCenter}
      modifiers={MODIFIERS}
      accessibility={ACCESSIBILITY}
      onDragEnd={({ active, over }) =>
        over && move(String(active.id), ids.indexOf(String(over.id)) - ids.indexOf(String(active.id)))
      }
    >
      <SortableContext items={ids} strategy={verticalListSortingStrategy}>
        <MoveContext value={move}>
          <ol className={`plain-list ${props.className}`} aria-label={props.label}>
            {props.children}
          </ol>
        </MoveContext>
      </SortableContext>
      <VisuallyHidden aria-live="assertive">{announcement}</VisuallyHidden>
    </DndContext>
  );
}

export function SortableRow({
  id,
  name,
  className,
  children,
}: {
  id: string;
  name: string;
  className: string;
  children: ReactNode;
}) {
  const move = useMove();
  const { attributes, listeners, setNodeRef, transform, transition, isDragging } = useSortable({ id });
  function moveByKey(event: KeyboardEvent) {
    const steps = STEPS[event.key];
    if (!steps) return;
    event.preventDefault();
    move(id, steps);
  }
  return (
    <li
      id={id}
      ref={setNodeRef}
      className={className}
      data-dragging={isDragging || undefined}
      style={{ transform: CSS.Translate.toString(transform), transition }}
    >
      <button
        type="button"
        className="row-handle mantine-focus-auto"
        aria-label={`Move ${name}`}
        aria-describedby={attributes["aria-describedby"]}
        {...listeners}
        onKeyDown={moveByKey}
      >
        <GrabberIcon />
      </button>
      {children}
    </li>
  );
}
