import { Button, TextInput } from "@mantine/core";
import { useState } from "react";
import { asAttachments, type InputProps } from "./answers";
import { FieldGroup } from "./FieldGroup";
import { randomId } from "./randomId";
import { SignaturePad } from "./SignaturePad";
import { Thumbnail } from "./Thumbnail";

export function SignatureAnswer(props: InputProps) {
  const { field, onChange } = props;
  const [signature] = asAttachments(props.answer);
  const [madeHereId, setMadeHereId] = useState<string>();
  const [typedName, setTypedName] = useState<string | null>(null);

  function sign(pngDataUrl: string | null) {
    if (!pngDataUrl) return onChange(undefined);
    const bytes = Uint8Array.from(atob(pngDataUrl.split(",")[1] ?? ""), (character) => character.charCodeAt(0));
    const id = randomId();
    setMadeHereId(id);
    onChange([{ id, name: "signature.png", blob: new Blob([bytes], { type: "image/png" }) }]);
  }
  function type(name: string | null) {
    setTypedName(name);
    sign(name?.trim() ? drawName(name) : null);
  }

  if (signature && signature.id !== madeHereId) {
    return (
      <FieldGroup {...props}>
        <Thumbnail blob={signature.blob} alt={field.label} className="signature" />
        <Button variant="default" onClick={() => type(null)}>
          Sign again
        </Button>
      </FieldGroup>
    );
  }
  return (
    <FieldGroup {...props}>
      {typedName === null ? (
        <SignaturePad label={field.label} onChange={sign} />
      ) : (
        <TextInput
          aria-label="Your full name"
          placeholder="Your full name"
          autoComplete="off"
          autoFocus
          value={typedName}
          onChange={({ target }) => type(target.value)}
        />
      )}
      <Button variant="default" onClick={() => type(typedName === null ? "" : null)}>
        {typedName === null ? "Type your name instead" : "Draw instead"}
      </Button>
    </FieldGroup>
  );
}

/** The field holds a picture, so a typed name becomes one: black on white in any colour scheme. */
function drawName(name: string): string | null {
  const canvas = Object.assign(document.createElement("canvas"), { width: 720, height: 240 });
  const context = canvas.getContext("2d");
  if (!context) return null;
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.fillStyle = "black";
  context.font = "italic 64px serif";
  context.fillText(name, 40, 140, canvas.width - 80);
  return canvas.toDataURL();
}
