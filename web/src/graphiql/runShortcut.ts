/**
 * GraphiQL hears Ctrl-Enter only inside its editors. The focus is in none of them when the page opens or after signing
 * in, which is just when the first example says to press it.
 */
export function runOnShortcutAnywhere(): void {
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.defaultPrevented) return;
    if (event.target instanceof Element && event.target.closest(".monaco-editor, form, [role=dialog]")) return;
    event.preventDefault();
    document.querySelector<HTMLElement>("button[aria-label='Run operation']")?.click();
  });
}
