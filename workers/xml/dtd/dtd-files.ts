// The uploaded files of a DTD, as external entities: https://www.w3.org/TR/xml/#TextEntities

import { posix } from 'node:path';
import { type Failure, type Place, placeAfter, XylemError } from '../../protocol/errors.ts';
import { normaliseLineEnds } from '../escapes.ts';
import { findLiteralControl, versionNamed } from '../version-11.ts';
import type { XmlVersion } from '../xml-version.ts';
import { type Catalogs, NO_CATALOGS, resolveExternalId, resolveUri } from './catalogs.ts';

export interface DtdFile {
  uri: string;
  /** UTF-8, with line ends normalised. */
  bytes: Buffer;
  /** What follows the text declaration. */
  body: Buffer;
}

export interface VersionClash {
  version: XmlVersion;
  failure: Failure;
}

interface FileReference {
  systemId: string;
  publicId?: string;
  /** The file that makes the reference. Undefined for a document. */
  base?: string;
}

const HAS_SCHEME = /^(?:[A-Za-z][\w+.-]*:|\/)/;
const TEXT_DECLARATION =
  /^<\?xml(?:\s+version\s*=\s*(["'])(?<version>1\.[01])\1)?\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3\s*\?>/;

export class DtdFiles {
  /** The main file first. */
  readonly uris: string[];
  readonly totalBytes: number;
  private readonly paths: string[];
  private readonly textOf: (index: number) => string;
  private readonly catalogs: Catalogs;
  /** By entity, since one may be referred to very often and a catalog may be long. */
  private readonly found = new WeakMap<FileReference, number>();
  private readonly opened = new Map<string, DtdFile>();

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

  /** The version that the main file declares. */
  get mainVersion(): XmlVersion {
    return versionNamed(TEXT_DECLARATION.exec(withoutMark(this.textOf(0)))?.groups?.version);
  }

  /** `version` is the document's, by whose rules every file is read. */
  main(version: XmlVersion): DtdFile {
    return this.open(0, version);
  }

  /** Why a document of the other version cannot use the files that have been read, if it cannot. */
  get versionClash(): VersionClash | undefined {
    const version = this.mainVersion === '1.1' ? '1.0' : '1.1';
    for (const { uri } of [...this.opened.values()]) {
      try {
        this.open(this.uris.indexOf(uri), version);
      } catch (error) {
        if (!(error instanceof XylemError)) throw error;
        return { version, failure: error.toFailure() };
      }
    }
    return undefined;
  }

  find(reference: FileReference, version: XmlVersion): DtdFile | undefined {
    const index = this.found.get(reference) ?? this.indexFor(reference);
    this.found.set(reference, index);
    return index < 0 ? undefined : this.open(index, version);
  }

  /** The catalogs have the first word, unless the file that they give was not uploaded. */
  private indexFor({ systemId, publicId, base }: FileReference): number {
    const listed = resolveExternalId(this.catalogs, systemId, publicId) ?? resolveUri(this.catalogs, systemId);
    const index = listed === undefined ? -1 : this.indexAt(listed, '');
    return index < 0 ? this.indexAt(systemId, base) : index;
  }

  /**
   * The file that `systemId` names from the file `base`. An absolute address falls back to the file name, and so
   * does one in a document, whose place among the files is unknown. -1 if there is none.
   */
  private indexAt(systemId: string, base: string | undefined): number {
    const isAbsolute = HAS_SCHEME.test(systemId);
    const { paths } = this;
    for (const address of [systemId, withoutEscapes(systemId)]) {
      let index = paths.indexOf(isAbsolute ? posix.normalize(address) : posix.join(posix.dirname(base ?? ''), address));
      if (index < 0 && (isAbsolute || base === undefined)) index = closestByName(paths, address);
      if (index >= 0) return index;
    }
    return -1;
  }

  private open(index: number, version: XmlVersion): DtdFile {
    const key = `${index} ${version}`;
    const file = this.opened.get(key) ?? readFile(this.uris[index], this.textOf(index), version);
    this.opened.set(key, file);
    return file;
  }
}

const refusal = (uri: string, place: Place, cause: string): XylemError =>
  new XylemError('INVALID_SCHEMA', `${uri}: line ${place.line}, column ${place.column}: ${cause}`, { uri, ...place });

const withoutMark = (text: string): string => text.replace(/^\ufeff/, '');

function readFile(uri: string, written: string, version: XmlVersion): DtdFile {
  const unmarked = withoutMark(written);
  const declared = TEXT_DECLARATION.exec(unmarked);
  if (declared ? declared[0].includes('\u2028') : /^<\?xml\s/.test(unmarked)) {
    const cause = 'a text declaration has an encoding, may have version="1.0" or "1.1" before it, and has nothing else';
    throw refusal(uri, placeAfter(''), cause);
  }
  // A document of XML 1.1 may use files of 1.0, but not the other way round.
  if (version === '1.0' && declared?.groups?.version === '1.1') {
    const cause = 'this file is XML 1.1, so a document or a main DTD file that uses it must say version="1.1" too';
    throw refusal(uri, placeAfter(''), cause);
  }
  const bytes = Buffer.from(normaliseLineEnds(unmarked, version));
  const control = version === '1.1' ? findLiteralControl(bytes) : undefined;
  if (control) throw refusal(uri, placeAfter(bytes.toString('utf8', 0, control.at)), control.cause);
  return { uri, bytes, body: bytes.subarray(Buffer.byteLength(normaliseLineEnds(declared?.[0] ?? ''))) };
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
