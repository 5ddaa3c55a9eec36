import { arrayMove } from "@dnd-kit/sortable";
import { Button, Group, Text } from "@mantine/core";
import { HeadingIcon, PlusIcon } from "@primer/octicons-react";
import { Fragment, memo, type ReactNode, useState } from "react";
import { formatCount } from "../../ui/format";
import { EmptyState } from "../../ui/states";
import type { History } from "../draft/history";
import { changeItem, duplicateOf, type Item, isEmptyHeading, isQuestion, nameOf, newItem } from "../draft/items";
import { useFocusRequest } from "../useFocusRequest";
import { AddMenu } from "./AddMenu";
import { ItemEditor } from "./ItemEditor";
import { ItemSummary, itemClass } from "./ItemSummary";
import { SortableList, SortableRow } from "./Sortable";

interface Props {
  items: Item[];
  history: History;
  openId: string | null;
  onOpen(id: string | null): void;
  setItems(change: (items: Item[]) => Item[]): void;
}

/** Edits the questions and headings. Only one is open at a time, which keeps a long template quick. */
export function ItemList({ items, history, openId, onOpen, setItems }: Props) {
  const focus = useFocusRequest();
  const [removed, setRemoved] = useState<{ item: Item; index: number } | null>(null);

  function insert(item: Item, index: number) {
    setItems((items) => items.toSpliced(index, 0, item));
    setRemoved(null);
    onOpen(item.id);
    focus(`#${item.id} input`);
  }
  function remove(item: Item, index: number) {
    setItems((items) => items.filter(({ id }) => id !== item.id));
    setRemoved({ item, index });
    focus(".removed-item button");
  }
  const add = (kind: Item["kind"], index = items.length) => insert(newItem(kind, items, history), index);
  const undoAt = (index: number) =>
    removed?.index === index && (
      <li className="removed-item">
        <Text c="dimmed">“{nameOf(removed.item)}” was removed.</Text>
        <Button
          variant="subtle"
          size="compact-sm"
          aria-label={`Undo removing ${nameOf(removed.item)}`}
          onClick={() => insert(removed.item, index)}
        >
          Undo
        </Button>
      </li>
    );

  return (
    <>
      {items.length === 0 && !removed ? (
        <EmptyState>There are no questions yet. Add the first one below.</EmptyState>
      ) : (
        <SortableList
          label="Questions"
          className="items"
          rows={items}
          nameOf={nameOf}
          onMove={(from, to) => setItems((items) => arrayMove(items, from, to))}
        >
          {items.map((item, index) => (
            <Fragment key={item.id}>
              {undoAt(index)}
              <Row item={item} isEmptyHeading={isEmptyHeading(items, index)} onOpen={onOpen}>
                {item.id === openId && (
                  <ItemEditor
                    item={item}
                    history={history}
                    onChange={(changes) => setItems((items) => changeItem(items, item.id, changes, history))}
                    onAddBelow={(kind) => add(kind, index + 1)}
                    onDuplicate={() => insert(duplicateOf(item, items, history), index + 1)}
                    onRemove={() => remove(item, index)}
                  />
                )}
              </Row>
            </Fragment>
          ))}
          {undoAt(items.length)}
        </SortableList>
      )}
      <Group gap="xs">
        <AddMenu onAdd={add}>
          <Button variant="light" leftSection={<PlusIcon />}>
            Add question
          </Button>
        </AddMenu>
        <Button variant="default" leftSection={<HeadingIcon />} onClick={() => add("heading")}>
          Add heading
        </Button>
        {items.length > 10 && (
          <Text c="dimmed" ml="auto">
            {formatCount(items.filter(isQuestion).length, "question")}
          </Text>
        )}
      </Group>
    </>
  );
}

interface RowProps {
  item: Item;
  isEmptyHeading: boolean;
  onOpen(id: string | null): void;
  /** This is the editor of an open item, and false for a closed one. */
  children: ReactNode;
}

const Row = memo(({ item, isEmptyHeading, onOpen, children: editor }: RowProps) => {
  const problems = Object.values(item.problems).join(" ");
  return (
    <SortableRow id={item.id} name={nameOf(item)} className={itemClass(item)}>
      <ItemSummary item={item} isOpen={Boolean(editor)} onOpen={onOpen} />
      {isEmptyHeading && (
        <p className="item-note" tabIndex={-1} data-problem>
          No question is under this heading. Add one before you save, or move or remove the heading.
        </p>
      )}
      {editor || (problems && <p className="item-note item-error">{problems}</p>)}
    </SortableRow>
  );
});
