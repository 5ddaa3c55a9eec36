import { withoutAccents } from "../ui/matcher";
import type { Article, Passage } from "./article";

interface Match {
  article: Article;
  passage: Passage;
  excerpt: string;
}

export function searchWords(search: string): string[] {
  return withoutAccents(search).split(/\s+/).filter(Boolean);
}

/** Finds the passages that have every word. Those with the words in their heading come first. */
export function searchArticles(articles: Article[], words: string[]): Match[] {
  const countIn = (text: string) => {
    const plain = withoutAccents(text);
    return words.filter((word) => plain.includes(word)).length;
  };
  return articles
    .flatMap((article) => article.passages.map((passage) => ({ article, passage })))
    .filter(({ article, passage }) => countIn(`${article.title} ${passage.heading} ${passage.text}`) === words.length)
    .sort((first, second) => countIn(second.passage.heading) - countIn(first.passage.heading))
    .map((match) => ({ ...match, excerpt: excerptAround(match.passage.text, words) }));
}

const CHARACTERS_BEFORE = 60;
const EXCERPT_LENGTH = 200;

function excerptAround(text: string, words: string[]): string {
  const position = words.map((word) => withoutAccents(text).indexOf(word)).find((index) => index >= 0) ?? 0;
  const start = position > CHARACTERS_BEFORE ? text.lastIndexOf(" ", position - CHARACTERS_BEFORE) + 1 : 0;
  const end = text.indexOf(" ", start + EXCERPT_LENGTH);
  return `${start > 0 ? "… " : ""}${end < 0 ? text.slice(start) : `${text.slice(start, end)} …`}`;
}
