// The uploaded files of a DTD, as external entities: https://www.w3.org/TR/xml/#TextEntities

import { posix } from 'node:path';
import { XylemError } from '../errors.ts';
import { type Catalogs, NO_CATALOGS, resolveExternalId, resolveUri } from './catalogs.ts';
import { normaliseLineEnds } from './escapes.ts';

export interface DtdFile {
  uri: string;
  /** UTF-8, with line ends normalised. */
  bytes: Buffer;
  /** What follows the text declaration. */
  body: Buffer;
}

interface FileReference {
  systemId: string;
  publicId?: string;
  /** The file that makes the reference. Undefined for a document. */
  base?: string;
}

const HAS_SCHEME = /^(?:[A-Za-z][\w+.-]*:|\/)/;
const TEXT_DECLARATION = /^<\?xml(?:\s+version\s*=\s*(["'])1\.0\1)?\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2\s*\?>/;

export class DtdFiles {
  /** The main file first. */
  readonly uris: string[];
  readonly totalBytes: number;
  private readonly paths: string[];
  private readonly textOf: (index: number) => string;
  private readonly catalogs: Catalogs;
  /** By entity, since one may be referred to very often and a catalog may be long. */
  private readonly found = new WeakMap<FileReference, DtdFile | undefined>();
  private readonly opened = new Map<number, DtdFile>();

  constructor(
    files: { uri: string; bytes: number }[],
    textOf: (index: number) => string,
    catalogs: Catalogs = NO_CATALOGS,
  ) {
    this.uris = files.map(({ uri }) => uri);
    this.paths = this.uris.map((uri) => posix.normalize(uri));
    this.totalBytes = files.reduce((sum, { bytes }) => sum + bytes, 0);
    this.textOf = textOf;
    this.catalogs = catalogs;
  }

  get main(): DtdFile {
    return this.open(0);
  }

  /** The catalogs have the first word, unless the file that they give was not uploaded. */
  find(reference: FileReference): DtdFile | undefined {
    if (this.found.has(reference)) return this.found.get(reference);
    const { systemId, publicId, base } = reference;
    const listed = resolveExternalId(this.catalogs, systemId, publicId) ?? resolveUri(this.catalogs, systemId);
    const file = (listed === undefined ? undefined : this.fileAt(listed, '')) ?? this.fileAt(systemId, base);
    this.found.set(reference, file);
    return file;
  }

  /**
   * The file that `systemId` names from the file `base`. An absolute address falls back to the file name, and so
   * does one in a document, whose place among the files is unknown.
   */
  private fileAt(systemId: string, base: string | undefined): DtdFile | undefined {
    const isAbsolute = HAS_SCHEME.test(systemId);
    const { paths } = this;
    for (const address of [systemId, withoutEscapes(systemId)]) {
      let index = paths.indexOf(isAbsolute ? posix.normalize(address) : posix.join(posix.dirname(base ?? ''), address));
      if (index < 0 && (isAbsolute || base === undefined)) index = closestByName(paths, address);
      if (index >= 0) return this.open(index);
    }
    return undefined;
  }

  private open(index: number): DtdFile {
    const file = this.opened.get(index) ?? readFile(this.uris[index], this.textOf(index));
    this.opened.set(index, file);
    return file;
  }
}

function readFile(uri: string, written: string): DtdFile {
  const text = normaliseLineEnds(written.replace(/^\ufeff/, ''));
  const declaration = TEXT_DECLARATION.exec(text)?.[0] ?? '';
  if (!declaration && /^<\?xml\s/.test(text)) {
    const cause = 'a text declaration has an encoding, may have version="1.0" before it, and has nothing else';
    throw new XylemError('INVALID_SCHEMA', `${uri}: line 1, column 1: ${cause}`, { uri, line: 1, column: 1 });
  }
  const bytes = Buffer.from(text);
  return { uri, bytes, body: bytes.subarray(Buffer.byteLength(declaration)) };
}

/** Of the paths with the address's file name, the one that shares most folders with it. -1 if there is none. */
function closestByName(paths: string[], address: string): number {
  const steps = address.split(/[/\\]/).reverse();
  const shared = paths.map((path) => {
    const own = path.split('/').reverse();
    const firstDifference = own.findIndex((step, index) => step !== steps[index]);
    return firstDifference < 0 ? own.length : firstDifference;
  });
  const most = Math.max(...shared);
  return most > 0 ? shared.indexOf(most) : -1;
}

function withoutEscapes(address: string): string {
  return address.replace(/(?:%[0-9A-Fa-f]{2})+/g, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
