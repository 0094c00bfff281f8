// Hints for parse errors with a common cause that the grammar's own message would not explain, such as JSON sent as
// XML.

const BEFORE_ROOT: [RegExp, string][] = [
  [/^<!doctype/, 'XML spells <!DOCTYPE in capitals; is this HTML?'],
  [/^<!DOCTYPE/, 'a document has only one DOCTYPE'],
  [/^<!(?:ELEMENT|ATTLIST|ENTITY|NOTATION)/, 'this is a DTD, not a document; store it as a schema'],
  [/^\ufeff/, 'a byte-order mark (U+FEFF) may stand only once, at the very start; remove this one'],
  [/^ï»¿/, "'ï»¿' is a byte-order mark that was read in the wrong encoding and saved again; remove it"],
  [/^(?:&lt;|%3C|\\u003c)/i, 'the markup is escaped, as if copied out of a page or a string; unescape it'],
  [/^["']</, 'the document is in quotes, as if copied out of a string or a spreadsheet; remove them'],
  [/^(?:\{\s*["}]|\[\s*[[{"\d\]])/, 'this is JSON, not XML'],
  [/^```/, 'the document is inside a Markdown code fence; remove the lines of ```'],
  [/^\{\\rtf/, 'this is rich text (RTF); save the file as plain text'],
  [/^%PDF-/, 'this is a PDF, not XML'],
  [/^HTTP\/\d/, 'HTTP headers were saved with the document; remove them'],
  [/^version https:\/\/git-lfs/, 'this is a Git LFS pointer; fetch the file with `git lfs pull`'],
  [/^This XML file does not appear/, "this is a browser's view of the document; save the file itself"],
];

const ANYWHERE: [RegExp, string][] = [
  [/^<{7} /, 'this is the marker of a merge conflict; resolve the conflict'],
  [/^[“”„‘’]/, 'XML needs straight quotes, and a word processor may have curled these'],
  [/^\u00a0/, 'this is a no-break space (U+00A0); type an ordinary one'],
  [/^\0/, 'NUL bytes are padding, or the sign of UTF-16 mixed into another encoding'],
  [/^\cZ/, 'this is the end-of-file mark of DOS (Ctrl-Z); remove it'],
];

const WINDOW_BYTES = 64;

function causeAmong(causes: [RegExp, string][], bytes: Buffer, at: number): string | undefined {
  const text = bytes.toString('utf8', at, at + WINDOW_BYTES);
  return causes.find(([pattern]) => pattern.test(text))?.[1];
}

/** A hint for unexpected text where the root element should start. */
export const causeBeforeRoot = (bytes: Buffer, at: number): string | undefined => causeAmong(BEFORE_ROOT, bytes, at);

/** A hint for unexpected text where markup is expected. */
export const causeInMarkup = (bytes: Buffer, at: number): string | undefined => causeAmong(ANYWHERE, bytes, at);

/** The error message for a `<?xml` that is not a valid XML declaration. `before` is the text that precedes it. */
export function causeOfLateDeclaration(before: string): string {
  const rule = 'the XML declaration must be the very first thing in the document';
  if (/^\ufeff?$/.test(before)) return 'the XML declaration needs a version, as in <?xml version="1.0"?>';
  if (before.trim() === '') return `${rule}, with no blank line or space before it`;
  if (before.trimStart().startsWith('<!--') && before.trimEnd().endsWith('-->'))
    return `${rule}; move the comment below it`;
  return `${rule}; were two documents joined into one file?`;
}

const HTML_VOID_ELEMENT = /^(?:br|hr|img|input|meta)$/i;

/** A hint for an end tag that does not match the open element. */
export function causeOfMismatch(open: string, found: string): string | undefined {
  if (open.toLowerCase() === found.toLowerCase()) return 'letter case matters in XML';
  return HTML_VOID_ELEMENT.test(open) ? `unlike HTML, XML writes an empty element as <${open}/>` : undefined;
}

export const withCause = (fault: string, cause: string | undefined): string => (cause ? `${fault}; ${cause}` : fault);
