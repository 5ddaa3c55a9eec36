import { type ChangeEvent, useState } from "react";

type TextKeys<Values> = { [Key in keyof Values]: Values[Key] extends string ? Key : never }[keyof Values];

/** The values of a form, with props for its inputs. */
export function useFormFields<Values extends object>(initial: Values) {
  const [values, setValues] = useState(initial);
  const set = (changes: Partial<Values>) => setValues((old) => ({ ...old, ...changes }));
  return {
    values,
    set,
    /** For a native input or drop-down. */
    textProps: (key: TextKeys<Values>) => ({
      value: values[key] as string,
      onChange: (event: ChangeEvent<{ value: string }>) => set({ [key]: event.target.value } as Partial<Values>),
    }),
    /** For an input that reports its value and not an event. */
    valueProps: <Key extends keyof Values>(key: Key) => ({
      value: values[key],
      onChange: (value: Values[Key]) => setValues((old) => ({ ...old, [key]: value })),
    }),
  };
}
