import { fetchOrThrow } from "../../api/send";
import { withToken } from "../../api/session";

/** A plain link cannot carry the bearer token, so the file is fetched and then handed to the browser. */
export async function download(path: string): Promise<void> {
  const response = await withToken((token) => fetchOrThrow(path, token));
  const link = document.createElement("a");
  link.download = parseFileName(response.headers.get("content-disposition") ?? "");
  // A blob has this page's origin, so the file's own content type could let an uploaded HTML page run scripts here.
  link.href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function parseFileName(disposition: string): string {
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : (/filename="([^"]+)"/.exec(disposition)?.[1] ?? "download");
}

/** Uploads a file and returns the id of the upload. */
export async function upload(file: File): Promise<string> {
  const path = `/files/uploads?name=${encodeURIComponent(file.name)}`;
  const response = await withToken((token) => fetchOrThrow(path, token, { method: "POST", body: file }));
  return (await response.json()).id;
}

export function attachmentPath(id: string): string {
  return `/files/attachments/${id}`;
}

export async function fetchAttachment(id: string, signal?: AbortSignal): Promise<Blob> {
  return (await withToken((token) => fetchOrThrow(attachmentPath(id), token, { signal }))).blob();
}
