// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const FORBIDDEN = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Cs}]/gu;

/** Text that XML 1.0 can hold. One forbidden character, even as an entity, makes a whole feed unreadable. */
export function xmlSafe(text: string): string {
  return text.replace(FORBIDDEN, (character) => {
    // Word processors write these two for a line break and a page break, so they stand between words.
    if (character === '\v' || character === '\f') return ' ';
    return character < ' ' ? '' : '\ufffd';
  });
}

/**
 * Sanitizes, and takes out what XML forbids. That must wait until entities are decoded, and can join what the sanitizer
 * saw apart, such as the halves of a name, so the result is then sanitized again.
 */
export function sanitizeXmlSafe(html: string, sanitize: (html: string) => string): string {
  const sanitized = sanitize(html);
  const safe = xmlSafe(sanitized);
  return safe === sanitized ? safe : sanitize(safe);
}
