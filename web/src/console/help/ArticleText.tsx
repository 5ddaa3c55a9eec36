import { Paper } from "@mantine/core";
import { memo, type ReactNode } from "react";
import Markdown, { type Components } from "react-markdown";
import { Link } from "react-router";
import rehypeSlug from "rehype-slug";
import remarkGfm from "remark-gfm";
import type { Article } from "./article";
import { helpPath, imageUrl } from "./manual";

export const ArticleText = memo(({ article }: { article: Article }) => (
  <Markdown remarkPlugins={[remarkGfm]} rehypePlugins={[rehypeSlug]} components={COMPONENTS}>
    {article.body}
  </Markdown>
));

const COMPONENTS: Components = {
  a: ({ href = "", children }) => <ManualLink href={href}>{children}</ManualLink>,
  img: ({ src = "", alt }) => <img src={imageUrl(src)} alt={alt} />,
  pre: ({ children }) => (
    <Scroller label="Code">
      <pre>{children}</pre>
    </Scroller>
  ),
  table: ({ children }) => (
    <Scroller label="Table">
      <table>{children}</table>
    </Scroller>
  ),
};

function ManualLink({ href, children }: { href: string; children: ReactNode }) {
  if (href.startsWith("#")) return <Link to={{ hash: href }}>{children}</Link>;
  const [, name, anchor] = /^([\w-]+)\.md(?:#(.*))?$/.exec(href) ?? [];
  if (name) return <Link to={helpPath(name, anchor)}>{children}</Link>;
  // Any other relative link leads to a file of the source code, which the console does not have.
  if (!/^https?:/.test(href)) return children;
  return (
    <a href={href} target="_blank" rel="noreferrer">
      {children}
    </a>
  );
}

/** Lets wide content scroll by itself. It is focusable, so that the keyboard can scroll it too. */
function Scroller({ label, children }: { label: string; children: ReactNode }) {
  return (
    <Paper className="help-scroller" tabIndex={0} role="group" aria-label={label}>
      {children}
    </Paper>
  );
}
