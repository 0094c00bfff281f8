import { codePointLabel } from '../xml/characters.ts';

const FORBIDDEN = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** For text that has not been through the parser. No escape can write these: https://www.w3.org/TR/xml/#charsets */
export function characterFault(text: string): string | undefined {
  const found = FORBIDDEN.exec(text)?.[0];
  return found && `XML cannot hold the character ${codePointLabel(found.charCodeAt(0))}`;
}
