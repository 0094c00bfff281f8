// Finds the OASIS XML catalogs among a schema's files, and reads their entries:
// https://www.oasis-open.org/committees/download.php/14809/xml-catalogs.html#s.catalog.files

import { expandedName, localPart, namespacePart } from '../nodes/expanded-names.ts';
import { XylemError } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import {
  type Catalog,
  type CatalogEntry,
  type Catalogs,
  type IdentifierKind,
  normalisePublicId,
  normaliseUri,
} from '../xml/dtd/catalogs.ts';
import { XML_NAMESPACE } from '../xml/namespaces.ts';
import { addressFrom, pathOf } from './addresses.ts';
import { SourceFile } from './source-file.ts';
import type { Warnings } from './warnings.ts';

const CATALOG_NAMESPACE = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
const XML_BASE = expandedName(XML_NAMESPACE, 'base');

/**
 * For each kind of entry element: the kind of identifier, the action, and the attributes that hold its match and
 * target.
 */
const ENTRY_FORMS = new Map<string, [IdentifierKind, CatalogEntry['action'], match: string, target: string]>([
  ['public', ['public', 'exact', 'publicId', 'uri']],
  ['delegatePublic', ['public', 'delegate', 'publicIdStartString', 'catalog']],
  ['system', ['system', 'exact', 'systemId', 'uri']],
  ['rewriteSystem', ['system', 'rewrite', 'systemIdStartString', 'rewritePrefix']],
  ['systemSuffix', ['system', 'suffix', 'systemIdSuffix', 'uri']],
  ['delegateSystem', ['system', 'delegate', 'systemIdStartString', 'catalog']],
  ['uri', ['uri', 'exact', 'name', 'uri']],
  ['rewriteURI', ['uri', 'rewrite', 'uriStartString', 'rewritePrefix']],
  ['uriSuffix', ['uri', 'suffix', 'uriSuffix', 'uri']],
  ['delegateURI', ['uri', 'delegate', 'uriStartString', 'catalog']],
]);

export interface FoundCatalogs {
  catalogs: Catalogs;
  /** The URIs of the files that are catalogs, including those that cannot be read. */
  uris: Set<string>;
  /** An error message for each catalog that cannot be read. The standard says to ignore such a catalog. */
  faults: string[];
}

/** What an entry inherits from the elements around it. */
interface InheritedSettings {
  base: string;
  prefersSystem: boolean;
}

export function readCatalogs(
  files: { uri: string; text: Buffer }[],
  limits: Limits,
  warnings: Warnings,
): FoundCatalogs {
  const sources: SourceFile[] = [];
  const uris = new Set<string>();
  const faults: string[] = [];
  for (const { uri, text } of files.filter(({ text }) => text.includes(CATALOG_NAMESPACE))) {
    try {
      const source = new SourceFile({ uri, content: text.toString() }, limits);
      if (source.reader.nameOf(source.root) !== expandedName(CATALOG_NAMESPACE, 'catalog')) continue;
      sources.push(source);
    } catch (error) {
      if (!(error instanceof XylemError)) throw error;
      // The DTD for catalogs also mentions their namespace, but is not a broken catalog.
      if (!/<(?:\w+:)?catalog\s/.test(text.toString())) continue;
      const fault = `a catalog is ignored, because it cannot be read: ${error.message}`;
      faults.push(fault);
      warnings.add(() => fault);
    }
    uris.add(uri);
  }
  const indexes = new Map(sources.map(({ uri }, index) => [pathOf(uri), index]));
  const all = sources.map((source) => new CatalogReader(source, indexes, warnings).read());
  return { catalogs: { all, roots: rootsOf(all) }, uris, faults };
}

/**
 * The catalogs that a search starts from: those that no other links to, in upload order, and then one from each
 * remaining cycle.
 */
function rootsOf(all: Catalog[]): number[] {
  const links = all.map(({ entries, next }) =>
    next.concat(entries.flatMap((entry) => (entry.action === 'delegate' ? entry.catalog : []))),
  );
  const linked = new Set(links.flat());
  const roots: number[] = [];
  const reached = new Set<number>();
  for (const index of [...all.keys()].sort((a, b) => Number(linked.has(a)) - Number(linked.has(b)))) {
    if (reached.has(index)) continue;
    roots.push(index);
    reached.add(index);
    // The loop also visits the items that it adds.
    for (const from of reached) for (const to of links[from]) reached.add(to);
  }
  return roots;
}

class CatalogReader {
  private readonly file: SourceFile;
  /** The index of every catalog, by its path. */
  private readonly indexes: Map<string, number>;
  private readonly warnings: Warnings;
  private readonly catalog: Catalog = { entries: [], next: [] };

  constructor(file: SourceFile, indexes: Map<string, number>, warnings: Warnings) {
    this.file = file;
    this.indexes = indexes;
    this.warnings = warnings;
  }

  read(): Catalog {
    this.readElement(this.file.root, { base: this.file.uri, prefersSystem: false });
    return this.catalog;
  }

  private readElement(element: number, outer: InheritedSettings): void {
    const { file } = this;
    const name = file.reader.nameOf(element);
    if (namespacePart(name) !== CATALOG_NAMESPACE) return;
    const [base, prefer] = [file.attributeOf(element, XML_BASE), file.attributeOf(element, 'prefer')];
    const around = {
      base: base === undefined ? outer.base : addressFrom(outer.base, base),
      prefersSystem: prefer === undefined ? outer.prefersSystem : prefer === 'system',
    };
    const tag = localPart(name);
    if (tag === 'catalog' || tag === 'group') {
      for (const child of file.reader.childElements(element)) this.readElement(child, around);
    } else if (tag === 'nextCatalog') {
      const next = this.linkedCatalog(element, around);
      if (next !== undefined) this.catalog.next.push(next);
    } else this.readEntry(element, tag, around);
  }

  private readEntry(element: number, tag: string, around: InheritedSettings): void {
    const form = ENTRY_FORMS.get(tag);
    if (!form) {
      this.ignore(element, 'it is no catalog entry');
      return;
    }
    const [kind, action, matchAttribute, targetAttribute] = form;
    const written = this.required(element, matchAttribute);
    if (written === undefined) return;
    const match = kind === 'public' ? normalisePublicId(written) : normaliseUri(written);
    const entry = { kind, match, yieldsToSystem: (kind === 'public' && around.prefersSystem) || undefined };
    if (action === 'delegate') {
      const catalog = this.linkedCatalog(element, around);
      if (catalog !== undefined) this.catalog.entries.push({ ...entry, action, catalog });
    } else {
      const target = this.required(element, targetAttribute);
      if (target !== undefined)
        this.catalog.entries.push({ ...entry, action, target: addressFrom(around.base, target) });
    }
  }

  private linkedCatalog(element: number, { base }: InheritedSettings): number | undefined {
    const address = this.required(element, 'catalog');
    if (address === undefined) return undefined;
    const index = this.indexes.get(pathOf(addressFrom(base, address)));
    if (index === undefined) this.ignore(element, `${address} is not a catalog among the uploaded files`);
    return index;
  }

  private required(element: number, attribute: string): string | undefined {
    const value = this.file.attributeOf(element, attribute);
    if (value === undefined) this.ignore(element, `it lacks the attribute ${attribute}`);
    return value;
  }

  private ignore(element: number, reason: string): void {
    const { file } = this;
    this.warnings.add(() => file.remark(element, `${file.reader.writtenName(element)} is ignored, because ${reason}`));
  }
}
