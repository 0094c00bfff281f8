// From the characters of a query to the text that they stand for. Line ends are normalised here, piece by piece, and
// not before parsing, so that spans stay offsets in the text that the user wrote.

import { isXmlCharacter } from '../../../xml/characters.ts';
import { fail, type Span } from '../../errors.ts';
import { quoted } from './tokens.ts';

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const REFERENCE = /&(?:(lt|gt|amp|quot|apos)|#([0-9]+)|#x([0-9a-fA-F]+));/y;

export const withLineFeeds = (text: string): string => (text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text);

/** As `fn:normalize-space` does. */
export const withSpaceCollapsed = (text: string): string => text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, '');

/** The text of a span, with its references expanded. `convert` is applied to what is written between them. */
export function expandReferences({ module, from, to }: Span, convert: (written: string) => string): string {
  const written = module.text.slice(from, to);
  let value = '';
  let done = 0;
  for (let start = written.indexOf('&'); start >= 0; start = written.indexOf('&', done)) {
    REFERENCE.lastIndex = start;
    const reference = REFERENCE.exec(written);
    if (!reference) {
      const found = /^&[^\s&;]*;?/.exec(written.slice(start))?.[0] ?? '&';
      const expected = 'expected &lt;, &gt;, &amp;, &quot;, &apos; or a character reference such as &#160;';
      const at = { module, from: from + start, to: from + start + found.length };
      fail('XPST0003', `${expected}, found ${quoted(found)}; write &amp; for an ampersand`, at);
    }
    const [whole, entity, decimal, hexadecimal] = reference;
    const code = decimal ? Number(decimal) : Number.parseInt(hexadecimal, 16);
    if (!entity && !isXmlCharacter(code)) {
      const at = { module, from: from + start, to: from + start + whole.length };
      fail('XQST0090', `expected a reference to a character that XML allows, found ${quoted(whole)}`, at);
    }
    value += convert(written.slice(done, start)) + (entity ? ENTITIES[entity] : String.fromCodePoint(code));
    done = start + whole.length;
  }
  return value + convert(written.slice(done));
}
