import { FileIcon } from "@primer/octicons-react";
import { useEffect, useState } from "react";
import { isRasterType } from "./pictures";

/** Shows a picture, or an icon for any other file. An SVG counts as another file, because it can hold scripts. */
export function Thumbnail({ blob, alt, className }: { blob: Blob; alt: string; className: string }) {
  const [url, setUrl] = useState<string>();
  useEffect(() => {
    if (!isRasterType(blob.type)) return;
    const created = URL.createObjectURL(blob);
    setUrl(created);
    // A picture that is still loading would fail if its address were revoked at once.
    return () => void setTimeout(() => URL.revokeObjectURL(created), 10_000);
  }, [blob]);
  return <div className={className}>{url ? <img src={url} alt={alt} /> : <FileIcon size={24} />}</div>;
}
