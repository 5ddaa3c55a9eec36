import "./fields.css";
import { Button, Group, Text } from "@mantine/core";
import { useEffect, useEffectEvent, useRef, useState } from "react";
import Pad from "signature_pad";

/** The picture has this many pixels for each one on the page, which keeps its data URL short enough for the API. */
const SHARPNESS = 1.5;

interface Props {
  label: string;
  onChange(pngDataUrl: string | null): void;
}

/** Takes a signature by finger, pen or mouse. The caller offers a way for people who use only a keyboard. */
export function SignaturePad({ label, onChange }: Props) {
  const canvasRef = useRef<HTMLCanvasElement>(null);
  const padRef = useRef<Pad>(null);
  const [isEmpty, setIsEmpty] = useState(true);
  const onStroke = useEffectEvent((picture: string) => {
    setIsEmpty(false);
    onChange(picture);
  });

  useEffect(() => {
    const canvas = canvasRef.current;
    if (!canvas) return;
    // The paper is part of the picture, so that the ink can be read on a dark page too.
    const pad = new Pad(canvas, { backgroundColor: getComputedStyle(canvas).backgroundColor });
    padRef.current = pad;
    pad.addEventListener("endStroke", () => onStroke(pad.toDataURL()));
    // Resizing a canvas wipes it, as happens when a phone is turned.
    const observer = new ResizeObserver(() => {
      const strokes = pad.toData();
      canvas.width = canvas.offsetWidth * SHARPNESS;
      canvas.height = canvas.offsetHeight * SHARPNESS;
      canvas.getContext("2d")?.scale(SHARPNESS, SHARPNESS);
      pad.fromData(strokes);
    });
    observer.observe(canvas);
    return () => {
      observer.disconnect();
      pad.off();
    };
  }, []);

  function clear() {
    padRef.current?.clear();
    setIsEmpty(true);
    onChange(null);
  }

  return (
    <div className="signature-pad">
      <canvas ref={canvasRef} role="img" aria-label={label} />
      <Group justify="space-between">
        <Text c="dimmed">Sign in the box.</Text>
        <Button variant="subtle" aria-label={`Clear ${label}`} disabled={isEmpty} onClick={clear}>
          Clear
        </Button>
      </Group>
    </div>
  );
}
