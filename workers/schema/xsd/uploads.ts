// Finds, among the uploaded files, the one that a reference means. Nothing is fetched.

import { posix } from 'node:path';
import { XylemError } from '../../errors.ts';
import type { Limits } from '../../limits.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { type SchemaFile, XSD_NAMESPACE } from '../components.ts';
import { SourceFile } from './source.ts';

const ABSOLUTE = /^(?:[A-Za-z][A-Za-z0-9+.-]*:|\/)/;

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
  /** The files that are schemas, in the order they came. */
  readonly schemas: SourceFile[];
  private readonly limits: Limits;
  /** A file that is not XML is at fault only if something refers to it. */
  private readonly byPath = new Map<string, SourceFile | XylemError>();

  constructor(files: SchemaFile[], limits: Limits) {
    if (files.length === 0) throw new XylemError('INVALID_SCHEMA', 'a schema needs at least one file');
    this.limits = limits;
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

  /** The file that `location` names from within `referrer`. An absolute address falls back to the file's name. */
  locate(referrer: SourceFile, location: string, namespace: string): SourceFile | undefined {
    const found = this.byPath.get(resolvedPath(referrer, location));
    if (found instanceof XylemError) throw found;
    if (found || !ABSOLUTE.test(location)) return found;
    const name = posix.basename(pathOf(location.replace(/[?#].*/s, '')));
    const namesakes = this.schemas.filter((file) => file !== referrer && posix.basename(pathOf(file.uri)) === name);
    const having = (wanted: string) => namesakes.find(({ targetNamespace }) => targetNamespace === wanted);
    return having(namespace) ?? having('');
  }

  /** `files` with those that another of them includes or redefines last, since they are parts and not wholes. */
  wholesFirst(files: SourceFile[]): SourceFile[] {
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

function resolvedPath(referrer: SourceFile, location: string): string {
  return pathOf(ABSOLUTE.test(location) ? location : `${posix.dirname(pathOf(referrer.uri))}/${location}`);
}

function pathOf(uri: string): string {
  const unescaped = uri.replace(/(?:%[0-9a-fA-F]{2})+/g, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
  return posix.normalize(unescaped.replaceAll('\\', '/'));
}
