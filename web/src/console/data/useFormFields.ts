import { type ChangeEvent, useState } from "react";

type TextKeys<Values> = { [Key in keyof Values]: Values[Key] extends string ? Key : never }[keyof Values];

/** Holds the values of a form, and builds the props that bind an input to one of them. */
export function useFormFields<Values extends object>(initial: Values) {
  const [values, setValues] = useState(initial);
  const set = (changes: Partial<Values>) => setValues((old) => ({ ...old, ...changes }));
  return {
    values,
    set,
    /** Returns the props for a native input or select, whose `onChange` receives an event. */
    textProps: (key: TextKeys<Values>) => ({
      value: values[key] as string,
      onChange: (event: ChangeEvent<{ value: string }>) => set({ [key]: event.target.value } as Partial<Values>),
    }),
    /** Returns the props for an input whose `onChange` receives the new value. */
    valueProps: <Key extends keyof Values>(key: Key) => ({
      value: values[key],
      onChange: (value: Values[Key]) => setValues((old) => ({ ...old, [key]: value })),
    }),
  };
}
