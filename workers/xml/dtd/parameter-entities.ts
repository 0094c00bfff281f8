// References to parameter entities, in each of the places where they may stand: https://www.w3.org/TR/xml/#entproc

import { XylemError } from '../../protocol/errors.ts';
import { APOSTROPHE, NAME_BYTE, PERCENT, QUOTE } from '../characters.ts';
import { Scanner } from '../scanner.ts';
import type { Site } from './dtd.ts';
import type { DtdFile } from './dtd-files.ts';
import type { Entities } from './entities.ts';

const OPEN_GROUP = 0x28;
const CLOSE_GROUP = 0x29;
const PADDING = Buffer.from(' ');

export class ParameterEntities {
  readonly filesRead = new Set<string>();
  /** True once a reference could not be followed. */
  hasUnread = false;
  private readonly entities: Entities;
  private readonly standalone: boolean;

  constructor(entities: Entities, standalone: boolean) {
    this.entities = entities;
    this.standalone = standalone;
  }

  /** The file being read, if it is not the document. */
  get file(): string | undefined {
    return this.entities.file;
  }

  siteOf(scanner: Scanner, at: number): Site {
    return { scanner, at, file: this.file };
  }

  /** At `%`: steps over the reference, and runs `parse` on its replacement text if there is one to be had. */
  include(scanner: Scanner, parse: (inner: Scanner) => void): void {
    const { entities } = this;
    const site = this.siteOf(scanner, scanner.at++);
    const name = scanner.ncName('the name of a parameter entity');
    scanner.expect(';', `after %${name}`);
    entities.mayBeIncomplete = !this.standalone;
    const entity = entities.parameter.get(name);
    if (entity?.kind === 'internal') {
      entities.expand(entity.replacement, scanner, site.at, parse);
      return;
    }
    const file = entity && entities.files?.find(entity, entities.version);
    if (file) {
      entities.expand(file.body, scanner, site.at, () => this.readFile(file, parse));
      return;
    }
    const cause = entity
      ? `%${name}; needs the file ${entity.systemId}, which is not among the schema's files; nothing is fetched`
      : `the parameter entity %${name}; is not declared`;
    if (!entity && this.standalone) scanner.fail(cause, site.at);
    // Reading on would only bury this cause under its effects.
    if (entities.files) scanner.fail(cause, site.at, 'INVALID_SCHEMA');
    entities.faults.add(cause, site);
    this.hasUnread = true;
  }

  /** An error inside the file names it, and a place in it. */
  readFile({ uri, bytes, body }: DtdFile, parse: (scanner: Scanner) => void): void {
    const outer = this.file;
    const scanner = new Scanner(bytes);
    scanner.version = this.entities.version;
    scanner.at = bytes.length - body.length;
    this.entities.file = uri;
    this.filesRead.add(uri);
    try {
      parse(scanner);
    } catch (error) {
      if (!(error instanceof XylemError) || error.details.uri !== undefined) throw error;
      const code = error.code === 'MALFORMED_XML' ? 'INVALID_SCHEMA' : error.code;
      throw new XylemError(code, `${uri}: ${error.message}`, { ...error.details, uri });
    }
    this.entities.file = outer;
  }

  /**
   * For markup that started at `from`: a scanner over the rest of it, up to and with `terminator`, with references
   * replaced. Where there are none, that is `scanner` itself, unmoved, so that errors keep their exact place.
   */
  replaceUpTo(terminator: string, scanner: Scanner, from: number): Scanner {
    if (this.file === undefined) return scanner;
    const start = scanner.at;
    const pieces: Buffer[] = [];
    this.gather(scanner, terminator.charCodeAt(0), pieces);
    if (pieces.length === 1) {
      scanner.at = start;
      return scanner;
    }
    scanner.expect(terminator, 'to end the markup');
    return new Scanner(Buffer.concat([...pieces, Buffer.from(terminator)]), { scanner, from, to: start });
  }

  /** Returns whether the parentheses of this text pair up. */
  private gather(scanner: Scanner, terminator: number, pieces: Buffer[]): boolean {
    let from = scanner.at;
    let depth = 0;
    let isBalanced = true;
    for (let byte = scanner.peek(); byte !== terminator && byte !== -1; byte = scanner.peek()) {
      if (byte === QUOTE || byte === APOSTROPHE) scanner.literal('a literal');
      else if (byte === PERCENT && NAME_BYTE[scanner.peek(1)] === 1) {
        pieces.push(scanner.bytes.subarray(from, scanner.at), PADDING);
        this.include(scanner, (inner) => this.gatherWhole(inner, terminator, pieces));
        pieces.push(PADDING);
        from = scanner.at;
      } else {
        if (byte === OPEN_GROUP) depth++;
        else if (byte === CLOSE_GROUP && --depth < 0) isBalanced = false;
        scanner.at++;
      }
    }
    pieces.push(scanner.bytes.subarray(from, scanner.at));
    return isBalanced && depth === 0;
  }

  /** https://www.w3.org/TR/xml/#vc-PEinMarkupDecl and https://www.w3.org/TR/xml/#vc-PEinGroup */
  private gatherWhole(inner: Scanner, terminator: number, pieces: Buffer[]): void {
    const isBalanced = this.gather(inner, terminator, pieces);
    if (!inner.ended) inner.fail('a parameter entity cannot end markup that it did not start');
    if (!isBalanced) inner.fail("a parameter entity must hold both of a group's parentheses or neither");
  }
}
