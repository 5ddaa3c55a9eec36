import { Paper, Text } from "@mantine/core";
import { useEffect } from "react";
import { Link, useLocation } from "react-router";
import { Page } from "../ui/Page";
import { ArticleText } from "./ArticleText";
import type { Article } from "./article";
import { helpPath } from "./manual";

export function ArticlePage({ article }: { article: Article }) {
  const anchor = useLocation().hash.slice(1);
  // The router scrolls to a heading only if it is already there, and Help loads later than the router does.
  useEffect(() => {
    document.getElementById(anchor)?.scrollIntoView();
  }, [anchor]);
  const outline = article.passages.filter(({ level }) => level === 2);
  return (
    <Page title={article.title} back={{ to: "/help", label: "Help" }}>
      <div className="help-layout">
        <Paper component="article" className="help-article">
          <ArticleText article={article} />
        </Paper>
        {outline.length > 1 && (
          <aside className="help-outline" aria-label="On this page">
            <Text size="xs" fw={600}>
              On this page
            </Text>
            {outline.map(({ heading, anchor }) => (
              <Link key={anchor} to={helpPath(article.name, anchor)}>
                {heading}
              </Link>
            ))}
          </aside>
        )}
      </div>
    </Page>
  );
}
