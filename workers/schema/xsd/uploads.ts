// Finds the uploaded file that an include or import refers to. Nothing is fetched from the network.

import { posix } from 'node:path';
import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { type Catalogs, resolveExternalId, resolvePublicId, resolveUri } from '../../xml/dtd/catalogs.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { addressFrom, isAbsolute, pathOf } from '../addresses.ts';
import { type SchemaFile, XSD_NAMESPACE } from '../components.ts';
import { SourceFile } from '../source-file.ts';

const XML_SCHEMA = `<schema xmlns="${XSD_NAMESPACE}" targetNamespace="${XML_NAMESPACE}">
  <attribute name="lang"><simpleType><union memberTypes="language">
    <simpleType><restriction base="string"><enumeration value=""/></restriction></simpleType>
  </union></simpleType></attribute>
  <attribute name="space"><simpleType><restriction base="NCName">
    <enumeration value="default"/><enumeration value="preserve"/>
  </restriction></simpleType></attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>`;

export class Uploads {
  readonly main: SourceFile;
  /** The files that are XSD schemas, in upload order. */
  readonly schemas: SourceFile[];
  private readonly limits: Limits;
  private readonly catalogs: Catalogs;
  /** A file that is not well-formed is stored as its error, which is thrown only if something refers to the file. */
  private readonly byPath = new Map<string, SourceFile | XylemError>();

  constructor(files: SchemaFile[], limits: Limits, catalogs: Catalogs) {
    if (files.length === 0) throw new XylemError('INVALID_SCHEMA', 'a schema needs at least one file');
    this.limits = limits;
    this.catalogs = catalogs;
    this.main = new SourceFile(files[0], limits);
    this.byPath.set(pathOf(this.main.uri), this.main);
    for (const file of files) {
      if (!this.byPath.has(pathOf(file.uri))) this.byPath.set(pathOf(file.uri), parsed(file, limits));
    }
    this.schemas = [...this.byPath.values()]
      .filter((file) => file instanceof SourceFile)
      .filter((file) => file.isSchema);
  }

  get builtInXmlSchema(): SourceFile {
    return new SourceFile({ uri: XML_NAMESPACE, content: XML_SCHEMA }, this.limits);
  }

  /**
   * The file that `location` refers to from `referrer`. In order, it tries the catalogs' entry for the location, the
   * file at that address, for an import the catalogs' entry for its namespace, and a file with the same name.
   */
  locate(referrer: SourceFile, location: string, namespace: string, isImport = false): SourceFile | undefined {
    const address = addressFrom(referrer.uri, location);
    // Tools disagree on whether a location is a system identifier or a URI, so a catalog may list it as either.
    const listed = [location, address].flatMap((written) => [
      resolveExternalId(this.catalogs, written),
      resolveUri(this.catalogs, written),
    ]);
    for (const candidate of listed) {
      const file = candidate === undefined ? undefined : this.fileAt(candidate, namespace, referrer);
      if (file) return file;
    }
    const byNamespace = isImport && !this.byPath.has(pathOf(address)) ? this.listedFor(namespace) : undefined;
    return byNamespace ?? this.fileAt(address, namespace, referrer);
  }

  /** The file that the catalogs give for a namespace, in any kind of entry. */
  listedFor(namespace: string): SourceFile | undefined {
    for (const resolve of [resolveUri, resolveExternalId, resolvePublicId]) {
      const address = resolve(this.catalogs, namespace);
      const file = address === undefined ? undefined : this.fileAt(address, namespace);
      if (file?.targetNamespace === namespace) return file;
    }
    return undefined;
  }

  /** The file at an address. For an absolute address with no such file, it tries a schema with the same file name. */
  private fileAt(address: string, namespace: string, referrer?: SourceFile): SourceFile | undefined {
    const found = this.byPath.get(pathOf(address));
    if (found instanceof XylemError) throw found;
    if (found || !isAbsolute(address)) return found;
    const name = posix.basename(pathOf(address.replace(/[?#].*/s, '')));
    const namesakes = this.schemas.filter((file) => file !== referrer && posix.basename(pathOf(file.uri)) === name);
    const having = (wanted: string) => namesakes.find(({ targetNamespace }) => targetNamespace === wanted);
    return having(namespace) ?? having('');
  }

  /** Reorders `files` so that those which another of them includes or redefines come last. */
  includedLast(files: SourceFile[]): SourceFile[] {
    const parts = new Set(files.flatMap((file) => this.partsOf(file)));
    return [...files.filter((file) => !parts.has(file)), ...files.filter((file) => parts.has(file))];
  }

  private partsOf(file: SourceFile): unknown[] {
    return file.reader.childElements(file.root).flatMap((child) => {
      const location = file.attributeOf(child, 'schemaLocation');
      const isImport = file.reader.nameOf(child).endsWith('}import');
      return location === undefined || isImport ? [] : [this.byPath.get(resolvedPath(file, location))];
    });
  }
}

function parsed(file: SchemaFile, limits: Limits): SourceFile | XylemError {
  try {
    return new SourceFile(file, limits);
  } catch (error) {
    if (error instanceof XylemError) return error;
    throw error;
  }
}

const resolvedPath = (referrer: SourceFile, location: string): string => pathOf(addressFrom(referrer.uri, location));
