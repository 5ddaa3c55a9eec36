const RASTER_TYPES = ["image/avif", "image/bmp", "image/gif", "image/jpeg", "image/png", "image/webp"];

/** Only these types may become a blob: URL, which has the console's origin. An SVG picture can hold scripts. */
export function isRasterType(contentType: string): boolean {
  return RASTER_TYPES.includes(contentType);
}

/** An approval's signature is whatever text its client sent, so anything but a PNG or JPEG data URL stays text. */
export function isDrawnSignature(signature: string): boolean {
  return /^data:image\/(png|jpeg);base64,[A-Za-z0-9+/]+={0,2}$/.test(signature);
}
