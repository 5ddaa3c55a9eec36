import type { Attachment } from "./answers";
import { randomId } from "./randomId";

const SMALL_ENOUGH_BYTES = 1024 * 1024;
const LONGEST_SIDE = 2560;
const QUALITY = 0.82;

/** Returns a smaller JPEG of a large photo, or null if the file is best left as it is. */
export async function shrinkPhoto({ name, blob }: Attachment): Promise<Attachment | null> {
  if (blob.size <= SMALL_ENOUGH_BYTES || !/^image\/(jpeg|heic|heif)$/.test(blob.type)) return null;
  // Decoding also turns the photo the right way up. It fails on a format that this browser cannot read.
  const photo = await createImageBitmap(blob).catch(() => null);
  if (!photo) return null;
  const scale = Math.min(1, LONGEST_SIDE / Math.max(photo.width, photo.height));
  const canvas = document.createElement("canvas");
  canvas.width = Math.round(photo.width * scale);
  canvas.height = Math.round(photo.height * scale);
  const context = canvas.getContext("2d");
  if (!context) return null;
  context.imageSmoothingQuality = "high";
  context.drawImage(photo, 0, 0, canvas.width, canvas.height);
  photo.close();
  const smaller = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
  if (!smaller || smaller.size >= blob.size) return null;
  return { id: randomId(), name: name.replace(/\.hei[cf]$/i, ".jpg"), blob: smaller };
}
