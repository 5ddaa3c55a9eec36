import "./help.css";
import { useParams } from "react-router";
import { NotFound } from "../ui/states";
import { ArticlePage } from "./ArticlePage";
import { ContentsPage } from "./ContentsPage";
import { ARTICLES } from "./manual";

export function Help() {
  const { page } = useParams();
  if (!page) return <ContentsPage />;
  const article = ARTICLES.find(({ name }) => name === page);
  return article ? <ArticlePage article={article} /> : <NotFound />;
}
