import { type Article, parseArticle } from "./article";

const DOCS = "../../../../docs/";
const texts = import.meta.glob<string>("../../../../docs/*.md", { query: "?raw", import: "default", eager: true });
const images = import.meta.glob<string>("../../../../docs/images/*", { query: "?url", import: "default", eager: true });

const unsorted = Object.entries(texts).map(([path, text]) =>
  parseArticle(path.slice(DOCS.length, -".md".length), text),
);

const ORDER = {
  "Using Bailiwick": [
    "tutorial",
    "filling-out",
    "reviewing",
    "designing",
    "reporting",
    "alerts",
    "console",
    "glossary",
  ],
  "How it works": [
    "permissions",
    "resources",
    "ending-access",
    "templates",
    "forms",
    "data",
    "importing-people",
    "spreadsheets",
    "reports",
    "schedules",
    "sign-in",
    "single-sign-on",
    "directory",
  ],
  "For developers": ["api", "applications", "authzen", "architecture", "performance"],
  "For operators": ["operating", "settings", "tenants", "mail", "monitoring", "failover", "security"],
};
const placed = Object.values(ORDER).flat();

/** The table of contents. A page that `ORDER` does not name is listed at the end. */
export const PARTS: { title: string; articles: Article[] }[] = [
  ...Object.entries(ORDER).map(([title, names]) => ({
    title,
    articles: names.flatMap((name) => unsorted.filter((article) => article.name === name)),
  })),
  { title: "More", articles: unsorted.filter(({ name }) => !placed.includes(name)) },
].filter(({ articles }) => articles.length > 0);

export const ARTICLES = PARTS.flatMap(({ articles }) => articles);

/** Returns where the console serves a picture that a page names, such as "images/units.png". */
export function imageUrl(path: string): string | undefined {
  return images[DOCS + path];
}

export function helpPath(name: string, anchor?: string): string {
  return `/help/${name}${anchor ? `#${anchor}` : ""}`;
}
