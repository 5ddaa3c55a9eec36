import {
  cloneElement,
  createContext,
  type ReactElement,
  type ReactNode,
  use,
  useLayoutEffect,
  useRef,
  useState,
} from "react";
import { fieldError } from "../data/useAction";
import { ErrorAlert } from "./states";

interface Action {
  error: Error | null;
  reset(): void;
}

const RefusalContext = createContext<Action & { setIsPlaced(isPlaced: boolean): void }>({
  error: null,
  reset() {},
  setIsPlaced() {},
});

/** Shows an action's error beside the `ApiField` that it names, or else below the children. */
export function ApiFields({ action: { error, reset }, children }: { action: Action; children: ReactNode }) {
  const [isPlaced, setIsPlaced] = useState(false);
  return (
    <RefusalContext value={{ error, reset, setIsPlaced }}>
      {children}
      {!isPlaced && <ErrorAlert error={error} />}
    </RefusalContext>
  );
}

interface Props {
  /** This is the name of the API's argument that the input fills. */
  name: string;
  children: ReactElement<{ error?: ReactNode; onChange(value: unknown): void }>;
}

/** Gives its input the server's refusal of that field, and the focus, until the input is changed. */
export function ApiField({ name, children: input }: Props) {
  const { error, reset, setIsPlaced } = use(RefusalContext);
  const message = fieldError(error, name);
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!message) return;
    setIsPlaced(true);
    box.current?.querySelector<HTMLElement>("input, textarea")?.focus();
    return () => setIsPlaced(false);
  }, [message, setIsPlaced]);

  function onChange(value: unknown) {
    input.props.onChange(value);
    reset();
  }
  return (
    <div ref={box}>
      {message ? cloneElement(input, { error: <span role="alert">{message}</span>, onChange }) : input}
    </div>
  );
}
