import type { Limits } from '../../protocol/limits.ts';
import { Scanner } from '../scanner.ts';
import type { XmlVersion } from '../xml-version.ts';
import { Faults } from './dtd.ts';
import type { DtdFiles } from './dtd-files.ts';
import { standardEntity } from './standard-entities.ts';

export type Entity = (
  | { kind: 'internal'; replacement: Buffer }
  | { kind: 'external'; systemId: string; publicId?: string }
  | { kind: 'unparsed'; systemId: string; notation: string }
) & {
  /** The file that `systemId` is relative to. */
  base?: string;
  /** Set if it was declared in a file or a parameter entity. */
  isExternal?: boolean;
};

const MAX_NESTING = 40;
/**
 * Expansion up to this size is exempt from the ratio limit, since a short document may use a long boilerplate entity.
 */
const ALWAYS_ALLOWED_BYTES = 1 << 20;
/** Charged for every expansion, so that huge numbers of empty entities also hit the limit. */
const EXPANSION_OVERHEAD = 16;

/** A document's entities, and the limit on how much its entities and attribute defaults may add to it. */
export class Entities {
  readonly general = new Map<string, Entity>();
  readonly parameter = new Map<string, Entity>();
  /** The general entities of a bound DTD. The document's own entities override them. */
  inherited: ReadonlyMap<string, Entity> | undefined;
  /** The files in which external entities are looked for. Without them, external entities are not expanded. */
  readonly files: DtdFiles | undefined;
  readonly faults = new Faults();
  /** The document's XML version, by whose rules all its entities are read too. */
  version: XmlVersion = '1.0';
  /** The file being read, or undefined for the document itself. */
  file: string | undefined;
  /** Set while reading the content of a standalone document, which must not use externally declared entities. */
  forbidsExternal = false;
  /** True if there may be declarations that we have not read: https://www.w3.org/TR/xml/#wf-entdeclared */
  mayBeIncomplete = false;
  /** True once the document's content depends on its DTD. */
  used = false;
  readonly limits: Limits;
  private readonly open: Buffer[] = [];
  private readonly ratioBudget: number;
  private spent = 0;

  constructor(documentBytes: number, limits: Limits, files?: DtdFiles) {
    this.files = files;
    this.limits = limits;
    this.ratioBudget = Math.max(
      ALWAYS_ALLOWED_BYTES,
      (documentBytes + (files?.totalBytes ?? 0)) * limits.maxEntityRatio,
    );
  }

  find(name: string): Entity | undefined {
    return this.general.get(name) ?? this.inherited?.get(name);
  }

  /**
   * Resolves the entity reference that `scanner` has just read, which starts at `from`. Returns replacement text to
   * parse as a Buffer. If there is none, it returns a string of characters to use as they are.
   */
  resolve(name: string, scanner: Scanner, from: number, inAttribute: boolean): Buffer | string {
    this.used = true;
    const entity = this.find(name);
    if (!entity) {
      this.faults.add(`the entity &${name}; is not declared`, { scanner, at: from, file: this.file });
      const standard = standardEntity(name);
      if (this.mayBeIncomplete) return standard ?? `&${name};`;
      const advice = standard ? `; write &#${standard.codePointAt(0)}; or declare it in a DOCTYPE` : '';
      scanner.fail(`the entity &${name}; is not declared${advice}`, from);
    }
    if (this.forbidsExternal && entity.isExternal) {
      this.faults.add(`the document says standalone="yes", but &${name}; is declared outside it`, {
        scanner,
        at: from,
      });
    }
    if (entity.kind === 'internal') return entity.replacement;
    if (entity.kind === 'unparsed') scanner.fail(`&${name}; is an unparsed entity and cannot be referred to`, from);
    if (inAttribute) scanner.fail(`an attribute value cannot refer to the external entity &${name};`, from);
    const file = this.files?.find(entity, this.version);
    if (file) return file.body;
    const cause = `&${name}; needs the file ${entity.systemId}, which is not among the schema's files; nothing is fetched`;
    this.faults.add(cause, { scanner, at: from });
    return `&${name};`;
  }

  /** Runs `parse` on the replacement text of the reference at `from`, within the limits on nesting and size. */
  expand<Result>(replacement: Buffer, scanner: Scanner, from: number, parse: (inner: Scanner) => Result): Result {
    if (this.open.includes(replacement)) {
      scanner.fail(`the entity ${scanner.text(from, scanner.at)} refers to itself`, from);
    }
    if (this.open.length === MAX_NESTING) {
      scanner.fail(`entities are nested more than ${MAX_NESTING} deep`, from, 'LIMIT_EXCEEDED');
    }
    this.charge(replacement.length, scanner, from);
    this.open.push(replacement);
    const result = parse(new Scanner(replacement, { scanner, from, to: scanner.at }));
    this.open.pop();
    return result;
  }

  charge(bytes: number, scanner: Scanner, at: number): void {
    this.used = true;
    this.spent += bytes + EXPANSION_OVERHEAD;
    const { maxEntityBytes, maxEntityRatio } = this.limits;
    if (this.spent <= maxEntityBytes && this.spent <= this.ratioBudget) return;
    const limit =
      this.spent > maxEntityBytes
        ? `${maxEntityBytes} bytes (--max-entity-bytes)`
        : `${maxEntityRatio} times the document's size (--max-entity-ratio)`;
    scanner.fail(`entities and attribute defaults expand to more than ${limit}`, at, 'LIMIT_EXCEEDED');
  }
}
