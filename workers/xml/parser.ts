// The XML parser's entry point. It checks that a document is well-formed, and passes its nodes to a labeller:
// https://www.w3.org/TR/xml/#NT-document

import type { Labeller } from '../nodes/labeller.ts';
import { NO_NAME } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import type { Limits } from '../protocol/limits.ts';
import { LESS_THAN, NAME_BYTE } from './characters.ts';
import { readComment, readInstruction, readXmlDeclaration } from './comments-and-pis.ts';
import { type ContentOptions, ContentReader } from './content.ts';
import { ShapeGuard, type ShapeLimits } from './document-limits.ts';
import { type BoundDtd, type Doctype, DoctypeReader } from './dtd/doctype.ts';
import { type AttributeLists, Dtd } from './dtd/dtd.ts';
import { Entities } from './dtd/entities.ts';
import { causeBeforeRoot } from './error-hints.ts';
import { Scanner } from './scanner.ts';
import { StartTagReader } from './start-tag.ts';
import type { XmlVersion } from './xml-version.ts';

export interface Prolog {
  /** The XML version by whose rules the document is read. */
  version: XmlVersion;
  doctype: Doctype | null;
  /** The internal subset with everything that it includes. Undefined if a bound DTD applies unchanged. */
  ownDtd: Dtd | undefined;
  attributeLists: AttributeLists;
  entities: Entities;
}

/** The byte-order mark as UTF-8 bytes. A string that was read from a file often still starts with it. */
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

const NO_DTD = new Dtd();

const seesStartTag = (scanner: Scanner): boolean => scanner.peek() === LESS_THAN && NAME_BYTE[scanner.peek(1)] === 1;

/** Parses documents into one labeller. After an error, neither the parser nor the labeller can be used again. */
export class Parser {
  private readonly labeller: Labeller;
  private readonly limits: Limits;
  private readonly tags: StartTagReader;

  constructor(labeller: Labeller, limits: Limits) {
    this.labeller = labeller;
    this.limits = limits;
    this.tags = new StartTagReader(labeller);
  }

  /**
   * Parses one document, which must be valid UTF-8. To parse a stored document again, pass the `storedVersion` of XML
   * that it was first read as, which overrides its declaration.
   */
  parse(
    text: Buffer,
    mayStartWithMark: boolean,
    bound?: BoundDtd,
    shapeLimits: ShapeLimits = this.limits,
    storedVersion?: XmlVersion,
  ): Prolog {
    const { labeller, tags, limits } = this;
    const scanner = new Scanner(text);
    if (mayStartWithMark) scanner.take(BYTE_ORDER_MARK);
    const entities = new Entities(text.length, limits, bound?.files);
    const shape = new ShapeGuard(labeller, shapeLimits);
    const options: ContentOptions = {
      labeller,
      tags,
      entities,
      shape,
      attributeLists: NO_DTD.attributeLists,
      maxDepth: limits.maxDepth,
    };
    const content = new ContentReader(text, options);
    const readMisc = (): void => {
      do scanner.skipSpace();
      while (content.readMisc(scanner));
    };

    labeller.open(Kind.Document, NO_NAME, 0);
    const prolog = readUpToRoot(scanner, entities, bound, storedVersion, readMisc);
    options.attributeLists = prolog.attributeLists;
    if (!seesStartTag(scanner)) failBeforeRoot(scanner);
    content.readRoot(scanner);
    readMisc();
    if (seesStartTag(scanner)) scanner.fail('a second root element starts here; a document has only one');
    if (!scanner.ended) scanner.failExpecting('nothing but comments after the root element');
    labeller.close(text.length);
    return prolog;
  }
}

/** Parses just the prolog of a stored document. `text` is what comes before its root element. */
export function readProlog(text: Buffer, version: XmlVersion, limits: Limits, bound?: BoundDtd): Prolog {
  const scanner = new Scanner(text);
  scanner.take(BYTE_ORDER_MARK);
  return readUpToRoot(scanner, new Entities(text.length, limits, bound?.files), bound, version, () => {
    for (scanner.skipSpace(); scanner.sees('<!--') || scanner.sees('<?'); scanner.skipSpace()) {
      if (scanner.sees('<?')) readInstruction(scanner);
      else readComment(scanner);
    }
  });
}

function readUpToRoot(
  scanner: Scanner,
  entities: Entities,
  bound: BoundDtd | undefined,
  storedVersion: XmlVersion | undefined,
  readMisc: () => void,
): Prolog {
  const { standalone, version: declaredVersion } = readXmlDeclaration(scanner);
  const version = storedVersion ?? declaredVersion;
  scanner.useVersion(version);
  entities.version = version;
  readMisc();
  if (!bound && !scanner.sees('<!DOCTYPE')) {
    entities.forbidsExternal = standalone;
    return { version, doctype: null, ownDtd: NO_DTD, attributeLists: NO_DTD.attributeLists, entities };
  }
  const reader = new DoctypeReader(entities, standalone);
  const doctype = scanner.sees('<!DOCTYPE') ? reader.read(scanner) : null;
  const ownDtd = reader.finish(doctype, bound);
  readMisc();
  // standalone="yes" is a claim about the DTD that the document itself names, not about one that is only bound to it.
  entities.forbidsExternal = standalone && (ownDtd !== undefined || typeof doctype?.systemId === 'string');
  return { version, doctype, ownDtd, attributeLists: reader.attributeLists, entities };
}

function failBeforeRoot(scanner: Scanner): never {
  if (scanner.ended && scanner.bytes.toString().trim() === '') scanner.fail('the document is empty');
  const cause = causeBeforeRoot(scanner.bytes, scanner.at);
  if (cause) scanner.fail(cause);
  scanner.failExpecting('the root element');
}
