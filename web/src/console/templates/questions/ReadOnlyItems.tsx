import { DescriptionList } from "../../ui/Page";
import { EmptyState } from "../../ui/states";
import { type Item, isQuestion, type Question } from "../draft/items";
import { hasChoices } from "../draft/kinds";
import { useDataSource } from "./DataSourceInput";
import { ItemSummary, itemClass } from "./ItemSummary";

interface Props {
  items: Item[];
  openId: string | null;
  onOpen(id: string | null): void;
}

export function ReadOnlyItems({ items, openId, onOpen }: Props) {
  if (items.length === 0) return <EmptyState>There are no questions.</EmptyState>;
  return (
    <ol className="plain-list items" aria-label="Questions">
      {items.map((item) => (
        <li key={item.id} className={itemClass(item)}>
          <ItemSummary item={item} isOpen={item.id === openId} onOpen={onOpen} />
          {item.id === openId && (
            <div className="item-details">
              {isQuestion(item) ? (
                <QuestionFacts question={item} />
              ) : (
                <DescriptionList items={{ "Help text": item.help || "None" }} />
              )}
            </div>
          )}
        </li>
      ))}
    </ol>
  );
}

function QuestionFacts({ question }: { question: Question }) {
  const source = useDataSource(question.dataSourceId);
  return (
    <DescriptionList
      items={{
        Key: question.key,
        "Help text": question.help,
        Minimum: question.minimum,
        Maximum: question.maximum,
        Choices: hasChoices(question.kind) && question.choices.map(({ label }) => label).join("\n"),
        "Data source": source?.name,
      }}
    />
  );
}
