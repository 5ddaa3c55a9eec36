import { useEffect, useState } from "react";

/** Returns a function that focuses the element matching a selector, as soon as a render has put it on the page. */
export function useFocusRequest() {
  const [selector, setSelector] = useState<string | null>(null);
  useEffect(() => {
    const element = selector && document.querySelector<HTMLElement>(selector);
    if (!element || element.closest("[inert]")) return;
    element.focus({ preventScroll: true });
    element.scrollIntoView({ block: "nearest" });
    setSelector(null);
  });
  return setSelector;
}
