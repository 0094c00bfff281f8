// Finds and reads a DTD's uploaded files as external entities: https://www.w3.org/TR/xml/#TextEntities

import { posix } from 'node:path';
import { type Failure, type Place, placeAfter, XylemError } from '../../protocol/errors.ts';
import { normaliseLineEnds } from '../escapes.ts';
import { findLiteralControl, versionNamed } from '../version-11.ts';
import type { XmlVersion } from '../xml-version.ts';
import { type Catalogs, NO_CATALOGS, resolveExternalId, resolveUri } from './catalogs.ts';

export interface DtdFile {
  uri: string;
  /** The file in UTF-8, with its line ends normalised. */
  bytes: Buffer;
  /** The bytes after the text declaration. */
  body: Buffer;
}

/** An XML version whose documents cannot use a DTD, and the error that they get. */
export interface VersionClash {
  version: XmlVersion;
  failure: Failure;
}

interface FileReference {
  systemId: string;
  publicId?: string;
  /** The file that contains the reference, or undefined if the document does. */
  base?: string;
}

const HAS_SCHEME = /^(?:[A-Za-z][\w+.-]*:|\/)/;
const TEXT_DECLARATION =
  /^<\?xml(?:\s+version\s*=\s*(["'])(?<version>1\.[01])\1)?\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3\s*\?>/;

export class DtdFiles {
  /** The files' URIs, with the main file first. */
  readonly uris: string[];
  readonly totalBytes: number;
  private readonly paths: string[];
  private readonly textOf: (index: number) => string;
  private readonly catalogs: Catalogs;
  /** Caches each entity's file index, since an entity may be referred to very often and a catalog may be long. */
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
    return versionNamed(TEXT_DECLARATION.exec(withoutByteOrderMark(this.textOf(0)))?.groups?.version);
  }

  /** The main file, read by the rules of the document's XML `version`, as every file is. */
  main(version: XmlVersion): DtdFile {
    return this.open(0, version);
  }

  /** If documents of the other XML version cannot use the files read so far, the reason. */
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

  /**
   * The index of the referenced file, or -1. The catalogs come first, unless the file that they give was not uploaded.
   */
  private indexFor({ systemId, publicId, base }: FileReference): number {
    const listed = resolveExternalId(this.catalogs, systemId, publicId) ?? resolveUri(this.catalogs, systemId);
    const index = listed === undefined ? -1 : this.indexAt(listed, '');
    return index < 0 ? this.indexAt(systemId, base) : index;
  }

  /**
   * The index of the file that `systemId` refers to from the file `base`, or -1. It falls back to matching the file
   * name for an absolute address, and for a reference from a document, whose location relative to the files is unknown.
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

const withoutByteOrderMark = (text: string): string => text.replace(/^\ufeff/, '');

function readFile(uri: string, written: string, version: XmlVersion): DtdFile {
  const unmarked = withoutByteOrderMark(written);
  const declared = TEXT_DECLARATION.exec(unmarked);
  if (declared ? declared[0].includes('\u2028') : /^<\?xml\s/.test(unmarked)) {
    const cause = 'a text declaration has an encoding, may have version="1.0" or "1.1" before it, and has nothing else';
    throw refusal(uri, placeAfter(''), cause);
  }
  // An XML 1.1 document may use XML 1.0 files, but not the other way round.
  if (version === '1.0' && declared?.groups?.version === '1.1') {
    const cause = 'this file is XML 1.1, so a document or a main DTD file that uses it must say version="1.1" too';
    throw refusal(uri, placeAfter(''), cause);
  }
  const bytes = Buffer.from(normaliseLineEnds(unmarked, version));
  const control = version === '1.1' ? findLiteralControl(bytes) : undefined;
  if (control) throw refusal(uri, placeAfter(bytes.toString('utf8', 0, control.at)), control.cause);
  return { uri, bytes, body: bytes.subarray(Buffer.byteLength(normaliseLineEnds(declared?.[0] ?? ''))) };
}

/**
 * Of the paths with the same file name as `address`, the index of the one that shares the most folders with it, or -1.
 */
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
