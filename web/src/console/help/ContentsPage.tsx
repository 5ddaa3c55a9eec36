import { Highlight, Paper, SimpleGrid, Text } from "@mantine/core";
import { Link } from "react-router";
import { formatCount } from "../ui/format";
import { Page, Section, TextLink } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { EmptyState } from "../ui/states";
import { ARTICLES, helpPath, PARTS } from "./manual";
import { searchArticles, searchWords } from "./search";

export function ContentsPage() {
  const search = useSearch();
  return (
    <Page title="Help" description="The manual for this version of Bailiwick.">
      <SearchBox label="Search the manual" />
      {search ? <Matches words={searchWords(search)} /> : <Contents />}
    </Page>
  );
}

function Contents() {
  return PARTS.map(({ title, articles }) => (
    <Section key={title} title={title}>
      <SimpleGrid cols={{ base: 1, xs: 2, lg: 3 }} spacing="sm">
        {articles.map(({ name, title, summary }) => (
          <Paper key={name} p="md" className="help-card">
            <Link to={helpPath(name)}>{title}</Link>
            <Text c="dimmed" lineClamp={3} mt={2}>
              {summary}
            </Text>
          </Paper>
        ))}
      </SimpleGrid>
    </Section>
  ));
}

function Matches({ words }: { words: string[] }) {
  const matches = searchArticles(ARTICLES, words);
  if (matches.length === 0) return <EmptyState>Nothing in the manual has all of those words.</EmptyState>;
  return (
    <Section title={formatCount(matches.length, "match", "matches")}>
      <Paper component="ul" className="plain-list divided help-matches">
        {matches.map(({ article, passage, excerpt }) => (
          <li key={helpPath(article.name, passage.anchor)}>
            <TextLink to={helpPath(article.name, passage.anchor)}>
              {passage.anchor ? `${article.title} › ${passage.heading}` : article.title}
            </TextLink>
            <Highlight highlight={words} size="sm" c="dimmed">
              {excerpt}
            </Highlight>
          </li>
        ))}
      </Paper>
    </Section>
  );
}
