import { TextInput } from "@mantine/core";
import { useDebouncedCallback } from "@mantine/hooks";
import { SearchIcon } from "@primer/octicons-react";
import { useEffect, useRef, useState } from "react";
import { useUrlParams } from "../data/useUrlParams";

/** Returns the text of the page's search box, or null if it is empty. */
export function useSearch(): string | null {
  return useUrlParams().get("q").trim() || null;
}

export function SearchBox({ label }: { label: string }) {
  const urlParams = useUrlParams();
  const textInUrl = urlParams.get("q");
  const [text, setText] = useState(textInUrl);
  const lastSent = useRef(textInUrl);
  const search = useDebouncedCallback((q: string) => {
    lastSent.current = q;
    urlParams.set({ q });
  }, 200);
  // The text follows a link or the back button, but the box's own delayed URL update must not undo newer typing.
  useEffect(() => {
    if (textInUrl !== lastSent.current) setText(textInUrl);
    lastSent.current = textInUrl;
  }, [textInUrl]);

  return (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      leftSection={<SearchIcon />}
      className="search-box"
      w={280}
      maw="100%"
      value={text}
      onChange={({ target }) => {
        setText(target.value);
        search(target.value);
      }}
    />
  );
}
