// Parses elements and their content: https://www.w3.org/TR/xml/#NT-content

import type { Labeller } from '../nodes/labeller.ts';
import { NO_NAME } from '../nodes/names.ts';
import { Form, IMPLIED, Kind } from '../nodes/node-table.ts';
import {
  AMPERSAND,
  byteClass,
  CARRIAGE_RETURN,
  EXCLAMATION,
  GREATER_THAN,
  LESS_THAN,
  mayStartForbiddenCharacter,
  QUESTION,
  RIGHT_BRACKET,
  SLASH,
} from './characters.ts';
import { readComment, readInstruction } from './comments-and-pis.ts';
import { causeOfMismatch, withCause } from './error-hints.ts';
import { PREDEFINED_ENTITIES } from './escapes.ts';
import { PendingText } from './pending-text.ts';
import type { Scanner } from './scanner.ts';
import type { Span, StartTagReader, TagContext } from './start-tag.ts';
import { TagFinder } from './tag-finder.ts';
import type { TagName } from './tag-names.ts';

const INTERRUPTS_TEXT = byteClass(
  (byte) => [LESS_THAN, AMPERSAND, RIGHT_BRACKET, CARRIAGE_RETURN].includes(byte) || mayStartForbiddenCharacter(byte),
);

export interface ContentOptions extends TagContext {
  labeller: Labeller;
  tags: StartTagReader;
  maxDepth: number;
}

export class ContentReader {
  private readonly options: ContentOptions;
  private readonly labeller: Labeller;
  private readonly text: PendingText;
  private readonly open: TagName[] = [];
  /**
   * While an entity is being expanded, the span of the outermost reference. Every node from the entity gets that span.
   */
  private reference: Span | undefined;

  constructor(document: Buffer, options: ContentOptions) {
    this.options = options;
    this.labeller = options.labeller;
    this.text = new PendingText(options.labeller, document);
  }

  /** Reads the root element, starting at its `<`. */
  readRoot(scanner: Scanner): void {
    const finder = new TagFinder(scanner.bytes);
    this.readStartTag(scanner, finder);
    while (this.open.length > 0) this.readItem(scanner, finder, 0);
  }

  /** Reads a comment or a processing instruction, if one is next. */
  readMisc(scanner: Scanner): boolean {
    const from = scanner.at;
    if (scanner.sees('<!--')) this.addLeaf(Kind.Comment, NO_NAME, readComment(scanner), scanner, from);
    else if (scanner.sees('<?')) {
      const { target, data } = readInstruction(scanner);
      this.addLeaf(Kind.Instruction, this.labeller.names.intern('', target, ''), data, scanner, from);
      this.options.shape.checkGrowth(scanner, from);
    } else return false;
    return true;
  }

  private addLeaf(kind: Kind, name: number, value: string, scanner: Scanner, from: number): void {
    const { reference } = this;
    const to = scanner.at;
    this.text.flush(reference !== undefined);
    if (reference) this.labeller.leaf(kind | Form.Stored | IMPLIED, name, reference.from, reference.to, value);
    else if (scanner.hasLineEndOf11(from, to)) this.labeller.leaf(kind | Form.Stored, name, from, to, value);
    else this.labeller.leaf(kind | Form.Escaped, name, from, to);
  }

  /** Reads one tag, reference or run of text. `floor` is how many elements were open when this scanner's text began. */
  private readItem(scanner: Scanner, finder: TagFinder, floor: number): void {
    const byte = scanner.peek();
    if (byte === LESS_THAN) {
      const second = scanner.peek(1);
      if (second === SLASH) this.readEndTag(scanner, floor);
      else if (second !== EXCLAMATION && second !== QUESTION) this.readStartTag(scanner, finder);
      else if (!this.readMisc(scanner)) this.readSection(scanner);
    } else if (byte === AMPERSAND) this.readReference(scanner);
    else if (byte === -1) scanner.failExpecting(`</${this.open[this.open.length - 1].text}>`);
    else this.readCharacters(scanner);
  }

  private readStartTag(scanner: Scanner, finder: TagFinder): void {
    const { tags, maxDepth } = this.options;
    if (this.open.length === maxDepth) {
      scanner.fail(`elements are nested more than ${maxDepth} levels deep (--max-depth)`, scanner.at, 'LIMIT_EXCEEDED');
    }
    this.text.flush(this.reference !== undefined);
    this.open.push(tags.read(scanner, finder.endOf(scanner.at), this.open.length, this.options, this.reference));
    if (tags.wasEmpty) this.closeElement(scanner);
  }

  private readEndTag(scanner: Scanner, floor: number): void {
    if (this.open.length === floor) scanner.fail('an entity cannot close an element that it did not open');
    const name = this.open[this.open.length - 1];
    if (!skipExactEndTag(scanner, name.bytes)) {
      const from = scanner.at;
      scanner.at += '</'.length;
      const found = scanner.name(`the name in </${name.text}>`);
      if (found !== name.text)
        scanner.fail(withCause(`expected </${name.text}>, found </${found}>`, causeOfMismatch(name.text, found)), from);
      scanner.skipSpace();
      scanner.expect('>', `to end </${found}`);
    }
    this.text.flush(this.reference !== undefined);
    this.closeElement(scanner);
  }

  private closeElement(scanner: Scanner): void {
    this.open.pop();
    this.options.tags.scope.leave(this.open.length);
    this.labeller.close(this.reference ? this.reference.to : scanner.at);
  }

  private readCharacters(scanner: Scanner): void {
    const { bytes, at: from } = scanner;
    let form: Form = Form.Plain;
    let at = from;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (INTERRUPTS_TEXT[byte] === 0) continue;
      if (byte === LESS_THAN || byte === AMPERSAND) break;
      if (byte === CARRIAGE_RETURN) form = Form.Escaped;
      else if (byte !== RIGHT_BRACKET) scanner.checkCharacter(at);
      else if (bytes[at + 1] === RIGHT_BRACKET && bytes[at + 2] === GREATER_THAN) {
        scanner.fail("']]>' is not allowed in text; write ]]&gt;", at);
      }
    }
    scanner.at = at;
    if (this.reference) this.text.addCharacters(scanner.text(from, at), this.reference);
    else if (form === Form.Escaped && scanner.hasLineEndOf11(from, at))
      this.text.addStored(scanner.text(from, at), { from, to: at });
    else this.text.addMarkup(from, at, form, true);
  }

  private readSection(scanner: Scanner): void {
    const openedAt = scanner.at;
    if (!scanner.take('<![CDATA[')) scanner.fail("inside an element, '<!' must start '<!--' or '<![CDATA['");
    const from = scanner.at;
    const to = scanner.skipPast(']]>', 'the CDATA section', openedAt);
    if (this.reference) this.text.addCharacters(scanner.text(from, to), this.reference);
    else if (scanner.hasLineEndOf11(from, to))
      this.text.addStored(scanner.text(from, to), { from: openedAt, to: scanner.at });
    else this.text.addMarkup(openedAt, scanner.at, Form.Escaped, to > from);
  }

  private readReference(scanner: Scanner): void {
    const from = scanner.at;
    const name = scanner.reference();
    const outer = this.reference;
    const character = typeof name === 'number' ? String.fromCodePoint(name) : PREDEFINED_ENTITIES.get(name);
    if (character !== undefined && !outer) {
      this.text.addMarkup(from, scanner.at, Form.Escaped, true);
      return;
    }
    const { entities } = this.options;
    const span = outer ?? { from, to: scanner.at };
    const meaning = character ?? entities.resolve(String(name), scanner, from, false);
    if (typeof meaning === 'string') {
      this.text.addCharacters(meaning, span);
      return;
    }
    // Even an empty entity means that the text node cannot be decoded without the DTD, so its value must be stored.
    this.text.addCharacters('', span);
    this.reference = span;
    entities.expand(meaning, scanner, from, (inner) => this.readEntity(inner));
    this.reference = outer;
  }

  private readEntity(scanner: Scanner): void {
    const finder = new TagFinder(scanner.bytes);
    const floor = this.open.length;
    while (!scanner.ended || this.open.length > floor) this.readItem(scanner, finder, floor);
  }
}

/** Skips `</name>` if exactly that comes next. */
function skipExactEndTag(scanner: Scanner, name: Buffer): boolean {
  const { bytes } = scanner;
  const from = scanner.at + '</'.length;
  if (from + name.length >= bytes.length || bytes[from + name.length] !== GREATER_THAN) return false;
  for (let index = 0; index < name.length; index++) if (bytes[from + index] !== name[index]) return false;
  scanner.at = from + name.length + 1;
  return true;
}
