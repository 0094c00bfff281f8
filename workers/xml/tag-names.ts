import { ByteInterner } from '../nodes/byte-interner.ts';
import type { ShapeGuard } from './document-limits.ts';
import type { Scanner } from './scanner.ts';

/** An element or attribute name that has been checked, with what the parser has cached about it. */
export class TagName {
  readonly text: string;
  readonly bytes: Buffer;
  readonly prefix: string;
  readonly localName: string;
  /**
   * If an attribute with this name is a namespace declaration, the prefix that it declares. Empty for `xmlns` itself.
   */
  readonly declares: string | undefined;
  readonly isXmlId: boolean;
  /**
   * Its cached ids in the name table, as an element and as an attribute. Each is valid only while the namespace scope
   * is at the generation stored with it.
   */
  elementName = 0;
  elementGeneration = -1;
  attributeName = 0;
  attributeGeneration = -1;
  /** The number of the last start tag that had an attribute with this name. It detects duplicates. */
  lastTag = -1;

  constructor(text: string) {
    const colon = text.indexOf(':');
    this.text = text;
    this.bytes = Buffer.from(text);
    this.prefix = colon < 0 ? '' : text.slice(0, colon);
    this.localName = text.slice(colon + 1);
    this.isXmlId = text === 'xml:id';
    this.declares = text === 'xmlns' ? '' : this.prefix === 'xmlns' ? this.localName : undefined;
  }
}

/** Interns names. Each distinct name is decoded and checked once, and after that is found by its bytes. */
export class TagNames {
  private readonly interner = new ByteInterner();
  private readonly names: TagName[] = [];

  find(bytes: Buffer, from: number, to: number): TagName | undefined {
    const id = this.interner.find(bytes, from, to);
    return id < 0 ? undefined : this.names[id];
  }

  read(scanner: Scanner, what: string, shape: ShapeGuard): TagName {
    const from = scanner.at;
    scanner.skipNameBytes();
    const known = this.find(scanner.bytes, from, scanner.at);
    if (known) return known;
    shape.checkName(scanner.at - from, scanner, from);
    scanner.at = from;
    return this.of(scanner.qualifiedName(what));
  }

  /** Interns a name that is known to be valid. */
  of(text: string): TagName {
    const bytes = Buffer.from(text);
    const id = this.interner.intern(bytes, 0, bytes.length);
    this.names[id] ??= new TagName(text);
    return this.names[id];
  }
}
