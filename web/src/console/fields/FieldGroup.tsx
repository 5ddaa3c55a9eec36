import { Input } from "@mantine/core";
import { type ReactNode, useId } from "react";
import { type InputProps, labelProps } from "./answers";

/** Puts a field's label, help and error around an answer that takes several controls. */
export function FieldGroup({ children, ...props }: InputProps & { children: ReactNode }) {
  const id = useId();
  return (
    <Input.Wrapper
      {...labelProps(props)}
      id={id}
      labelElement="div"
      role="group"
      aria-labelledby={`${id}-label`}
      aria-describedby={`${id}-description ${id}-error`}
    >
      <div className="field-controls">{children}</div>
    </Input.Wrapper>
  );
}
