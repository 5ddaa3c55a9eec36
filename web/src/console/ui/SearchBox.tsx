import { TextInput } from "@mantine/core";
import { useDebouncedCallback } from "@mantine/hooks";
import { SearchIcon } from "@primer/octicons-react";
import { useEffect, useRef, useState } from "react";
import { useAddress } from "../data/useAddress";

/** What the page's search box holds, or null when it is empty. */
export function useSearch(): string | null {
  return useAddress().get("q").trim() || null;
}

export function SearchBox({ label }: { label: string }) {
  const address = useAddress();
  const inAddress = address.get("q");
  const [text, setText] = useState(inAddress);
  const lastSent = useRef(inAddress);
  const search = useDebouncedCallback((q: string) => {
    lastSent.current = q;
    address.set({ q });
  }, 200);
  // Follow a link or the back button, but never undo typing that is ahead of the address.
  useEffect(() => {
    if (inAddress !== lastSent.current) setText(inAddress);
    lastSent.current = inAddress;
  }, [inAddress]);

  return (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      leftSection={<SearchIcon />}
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
