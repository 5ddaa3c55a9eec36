/** One page of the manual. */
export interface Article {
  /** The file's name without ".md". */
  name: string;
  title: string;
  summary: string;
  /** The Markdown, without the title. */
  body: string;
  /** The first is the text before any heading, and has the page's title and no anchor. */
  passages: Passage[];
}

/** A heading and the text up to the next one, without markup. */
export interface Passage {
  heading: string;
  level: number;
  anchor: string;
  text: string;
}

export function parseArticle(name: string, markdown: string): Article {
  const [titleLine = "", title = name] = /^# (.+)\r?\n/.exec(markdown) ?? [];
  const body = markdown.slice(titleLine.length);
  let passage: Passage = { heading: plainText(title), level: 1, anchor: "", text: "" };
  const passages = [passage];
  let isInCode = false;
  for (const line of body.split(/\r?\n/)) {
    const [, marks, heading] = (!isInCode && /^(#{2,6}) (.+)/.exec(line)) || [];
    if (line.trimStart().startsWith("```")) isInCode = !isInCode;
    else if (marks && heading) {
      const text = plainText(heading);
      passage = { heading: text, level: marks.length, anchor: unusedAnchor(text, passages), text: "" };
      passages.push(passage);
    } else passage.text += ` ${line}`;
  }
  for (const each of passages) each.text = plainText(each.text);
  return { name, title: plainText(title), summary: summarize(body, passages), body, passages };
}

/** Follows GitHub's rule, as the rendered headings do. */
function unusedAnchor(heading: string, earlier: Passage[]): string {
  const base = heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
  const taken = new Set(earlier.map(({ anchor }) => anchor));
  let anchor = base;
  for (let repeat = 1; taken.has(anchor); repeat++) anchor = `${base}-${repeat}`;
  return anchor;
}

/** Takes the opening sentence, or the headings of a page that opens with a table or with code. */
function summarize(body: string, passages: Passage[]): string {
  if (/^\s*[|`#!]/.test(body)) {
    return passages.flatMap(({ level, heading }) => (level === 2 ? heading : [])).join(" · ");
  }
  const paragraph = plainText(body.trim().split(/\n\s*\n/)[0] ?? "");
  return /^.*?[.?!](?= |$)/.exec(paragraph)?.[0] ?? paragraph;
}

function plainText(markdown: string): string {
  return markdown
    .replace(/!\[[^\]]*\]\([^)]*\)/g, "")
    .replace(/\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replace(/(\|\s*:?-{3,}:?\s*)+/g, "")
    .replace(/[`*\\]/g, "")
    .replace(/(\s*\|)+\s*/g, " · ")
    .replace(/\s+/g, " ")
    .replace(/^[ ·]+|[ ·]+$/g, "");
}
