// Each name comes before those that its header also mentions: Edge names Chrome, and Chrome names Safari.
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox\/|FxiOS\//,
  Chrome: /Chrome\/|CriOS\//,
  Safari: /Safari\//,
};
const SYSTEMS = {
  iPhone: /iPhone/,
  iPad: /iPad/,
  Android: /Android/,
  Windows: /Windows/,
  ChromeOS: /CrOS/,
  Mac: /Macintosh/,
  Linux: /Linux/,
};

/** Turns a browser's User-Agent header into words such as "Firefox on Windows". Any other stays as it is. */
export function describeUserAgent(header: string | null): string {
  if (!header) return "Unknown device";
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (patterns) => Object.entries(patterns).find(([, pattern]) => pattern.test(header))?.[0],
  );
  return browser && system ? `${browser} on ${system}` : header;
}
