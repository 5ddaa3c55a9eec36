import "./questions.css";
import { ChevronDownIcon, ChevronUpIcon } from "@primer/octicons-react";
import { type Item, isQuestion, nameOf } from "../draft/items";
import { KINDS } from "../draft/kinds";
import { KIND_ICONS } from "./kindIcons";

interface Props {
  item: Item;
  isOpen: boolean;
  onOpen(id: string | null): void;
}

/** Renders the line that opens and closes an item. It uses plain elements, because a template may have hundreds. */
export function ItemSummary({ item, isOpen, onOpen }: Props) {
  const Icon = KIND_ICONS[item.kind];
  return (
    <button
      type="button"
      className="item-summary mantine-focus-auto"
      aria-expanded={isOpen}
      onClick={() => onOpen(isOpen ? null : item.id)}
    >
      <Icon />
      <span>
        <span className="item-name">{nameOf(item)}</span>{" "}
        <span className="item-kind">
          {isQuestion(item) ? `${KINDS[item.kind].name}${item.required ? ", required" : ""}` : "Heading"}
        </span>
      </span>
      {isOpen ? <ChevronUpIcon /> : <ChevronDownIcon />}
    </button>
  );
}

export function itemClass(item: Item): string {
  return isQuestion(item) ? "item" : "item heading-item";
}
