// https://www.w3.org/TR/xml/#NT-document

import type { Labeller } from '../labels/labeller.ts';
import { NO_NAME } from '../labels/names.ts';
import { Kind } from '../labels/node-table.ts';
import type { Limits } from '../limits.ts';
import { LESS_THAN, NAME_BYTE } from './characters.ts';
import { ContentReader } from './content.ts';
import { type Doctype, DoctypeReader } from './doctype.ts';
import { Entities } from './entities.ts';
import { readXmlDeclaration } from './misc.ts';
import { Scanner } from './scanner.ts';
import { StartTagReader } from './start-tag.ts';

export interface ParsedDocument {
  doctype: Doctype | null;
  /** True if parts of its text cannot be read without the DTD. */
  usesDtd: boolean;
}

/** A string that was read from a file often still starts with the file's byte-order mark. */
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

const seesStartTag = (scanner: Scanner): boolean => scanner.peek() === LESS_THAN && NAME_BYTE[scanner.peek(1)] === 1;

/** Parses documents into one labeller. After an error, neither is of further use. */
export class Parser {
  private readonly labeller: Labeller;
  private readonly limits: Limits;
  private readonly tags: StartTagReader;

  constructor(labeller: Labeller, limits: Limits) {
    this.labeller = labeller;
    this.limits = limits;
    this.tags = new StartTagReader(labeller);
  }

  /** `text` is valid UTF-8. */
  parse(text: Buffer, mayStartWithMark: boolean): ParsedDocument {
    const { labeller, tags, limits } = this;
    const scanner = new Scanner(text);
    if (mayStartWithMark) scanner.take(BYTE_ORDER_MARK);
    const entities = new Entities(text.length, limits);
    const doctypeReader = new DoctypeReader(entities, readXmlDeclaration(scanner));
    const { attributeLists } = doctypeReader;
    const content = new ContentReader(text, { labeller, tags, entities, attributeLists, maxDepth: limits.maxDepth });
    const readMisc = (): void => {
      do scanner.skipSpace();
      while (content.readMisc(scanner));
    };

    labeller.open(Kind.Document, NO_NAME, 0);
    readMisc();
    const doctype = scanner.sees('<!DOCTYPE') ? doctypeReader.read(scanner) : null;
    readMisc();
    if (!seesStartTag(scanner)) failBeforeRoot(scanner);
    content.readRoot(scanner);
    readMisc();
    if (seesStartTag(scanner)) scanner.fail('a second root element starts here; a document has only one');
    if (!scanner.ended) scanner.failExpecting('nothing but comments after the root element');
    labeller.close(text.length);
    return { doctype, usesDtd: entities.used };
  }
}

function failBeforeRoot(scanner: Scanner): never {
  if (scanner.bytes.length === 0) scanner.fail('the document is empty');
  if (scanner.sees('<!doctype')) scanner.fail('XML spells <!DOCTYPE in capitals; is this HTML?');
  if (scanner.sees('<!DOCTYPE')) scanner.fail('a document has only one DOCTYPE');
  scanner.failExpecting('the root element');
}
