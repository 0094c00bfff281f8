import type { Labeller } from '../nodes/labeller.ts';
import { NO_NAME } from '../nodes/names.ts';
import { Form, IMPLIED, Kind } from '../nodes/node-table.ts';
import { unescapeText } from './escapes.ts';
import type { Span } from './start-tag.ts';

/** Joins adjacent character data, CDATA sections and references into one text node. */
export class PendingText {
  private readonly labeller: Labeller;
  private readonly document: Buffer;
  /** The node's span. `from` is -1 while no node is pending. */
  private from = -1;
  private to = 0;
  private form: Form = Form.Plain;
  private hasCharacters = false;
  private hasEntity = false;
  /** If the node's value has to be stored, its value up to the offset `decodedTo`. */
  private value = '';
  private decodedTo = 0;
  private implied = 0;

  constructor(labeller: Labeller, document: Buffer) {
    this.labeller = labeller;
    this.document = document;
  }

  /** Adds a range of the document's own text, which can be decoded later without the DTD. */
  addMarkup(from: number, to: number, form: Form, hasCharacters: boolean): void {
    if (this.from < 0) this.start(from);
    this.to = to;
    if (form > this.form) this.form = form;
    if (hasCharacters) this.hasCharacters = true;
  }

  /** Adds characters from the expansion of the entity reference at `span`. */
  addCharacters(characters: string, span: Span): void {
    this.addStored(characters, span);
    this.hasEntity = true;
  }

  /** Adds characters that cannot be decoded from `span` later, for example because it has XML 1.1 line ends. */
  addStored(characters: string, span: Span): void {
    if (this.from < 0) this.start(span.from);
    this.value += this.decodeRest() + characters;
    this.to = span.to;
    this.decodedTo = span.to;
    this.form = Form.Stored;
    if (characters) this.hasCharacters = true;
  }

  /**
   * Ends the pending node and adds it to the labeller. `inEntity` is true if the markup that ends it is inside an
   * entity.
   */
  flush(inEntity: boolean): void {
    if (this.from >= 0 && this.hasCharacters) {
      const isStored = this.form === Form.Stored;
      const implied = this.hasEntity && (inEntity || this.implied) ? IMPLIED : 0;
      const stored = isStored ? this.value + this.decodeRest() : undefined;
      this.labeller.leaf(Kind.Text | this.form | implied, NO_NAME, this.from, this.to, stored);
    }
    this.from = -1;
    this.implied = inEntity ? IMPLIED : 0;
  }

  private start(from: number): void {
    this.from = from;
    this.to = from;
    this.decodedTo = from;
    this.form = Form.Plain;
    this.hasCharacters = false;
    this.hasEntity = false;
    this.value = '';
  }

  private decodeRest(): string {
    return this.to > this.decodedTo ? unescapeText(this.document.toString('utf8', this.decodedTo, this.to)) : '';
  }
}
