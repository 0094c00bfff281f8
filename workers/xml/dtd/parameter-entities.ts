// Expands parameter entity references, in each of the places where they may occur: https://www.w3.org/TR/xml/#entproc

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
  /** True once a reference could not be expanded. */
  hasUnread = false;
  private readonly entities: Entities;
  private readonly standalone: boolean;

  constructor(entities: Entities, standalone: boolean) {
    this.entities = entities;
    this.standalone = standalone;
  }

  /** The file being read, or undefined for the document itself. */
  get file(): string | undefined {
    return this.entities.file;
  }

  siteOf(scanner: Scanner, at: number): Site {
    return { scanner, at, file: this.file };
  }

  /** Reads the reference that starts at `%`, and runs `parse` on its replacement text if that is available. */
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
    // Fail now. Reading on would only produce confusing errors about the missing declarations.
    if (entities.files) scanner.fail(cause, site.at, 'INVALID_SCHEMA');
    entities.faults.add(cause, site);
    this.hasUnread = true;
  }

  /** Runs `parse` on a file's body. An error inside it is given the file's URI, and a line and column in that file. */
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
   * Returns a scanner over the rest of the markup that started at `from`, up to and including `terminator`, with
   * parameter entities expanded. If there are none, it returns `scanner` itself, unmoved, so that errors keep their
   * exact position.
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

  /**
   * Adds the text up to `terminator` to `pieces`, with references expanded. Returns whether its parentheses are
   * balanced.
   */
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

  /**
   * Like `gather` for an entity's whole text, which must nest properly in declarations and groups:
   * https://www.w3.org/TR/xml/#vc-PEinMarkupDecl and https://www.w3.org/TR/xml/#vc-PEinGroup
   */
  private gatherWhole(inner: Scanner, terminator: number, pieces: Buffer[]): void {
    const isBalanced = this.gather(inner, terminator, pieces);
    if (!inner.ended) inner.fail('a parameter entity cannot end markup that it did not start');
    if (!isBalanced) inner.fail("a parameter entity must hold both of a group's parentheses or neither");
  }
}
