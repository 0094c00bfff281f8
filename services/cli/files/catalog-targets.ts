// Finds the local files that an OASIS XML catalog might map an identifier to. This only decides what to upload, so it
// returns every entry that matches. The server reads the catalog by the specification's rules, and picks the right
// file.

import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodeXML } from 'entities/decode';

export const CATALOG_NAMESPACE = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
const TAG = /<!--.*?-->|<(\/?)[\w:.-]+((?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(\/?)>/gs;
const ATTRIBUTE = /([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

/** The attributes of one element of a catalog, and the base URL against which its relative addresses are resolved. */
interface Entry {
  attributes: Partial<Record<string, string>>;
  base: URL;
}

export const isCatalog = (text: string): boolean =>
  text.includes(CATALOG_NAMESPACE) && /<(?:\w+:)?catalog\s/.test(text);

export class CatalogTargets {
  private readonly entries: Entry[] = [];

  /** Adds a catalog's entries, and returns the files of the further catalogs that it refers to. */
  add(file: string, text: string): string[] {
    const entries: Entry[] = [];
    const bases = [pathToFileURL(file)];
    for (const [, closes, written, isEmpty] of text.matchAll(TAG)) {
      if (written === undefined) continue;
      if (closes) {
        if (bases.length > 1) bases.pop();
        continue;
      }
      const pairs = [...written.matchAll(ATTRIBUTE)].map(([, name, double, single]) => [
        name,
        decodeXML(double ?? single),
      ]);
      const attributes: Entry['attributes'] = Object.fromEntries(pairs);
      const outer = bases[bases.length - 1];
      const base = URL.parse(attributes['xml:base'] ?? '', outer.href) ?? outer;
      entries.push({ attributes, base });
      if (!isEmpty) bases.push(base);
    }
    for (const entry of entries) this.entries.push(entry);
    return entries.flatMap(({ attributes, base }) => localFile(attributes.catalog, base));
  }

  /** `identifier` is a public or system identifier, a schema's location, or a namespace. */
  filesFor(identifier: string): string[] {
    const wanted = simplified(identifier);
    return this.entries.flatMap(({ attributes, base }) => {
      const whole = attributes.publicId ?? attributes.systemId ?? attributes.name;
      const start = attributes.systemIdStartString ?? attributes.uriStartString;
      const end = attributes.systemIdSuffix ?? attributes.uriSuffix;
      if (start !== undefined && attributes.rewritePrefix !== undefined && wanted.startsWith(simplified(start)))
        return localFile(attributes.rewritePrefix + wanted.slice(simplified(start).length), base);
      const matches =
        whole === undefined ? end !== undefined && wanted.endsWith(simplified(end)) : simplified(whole) === wanted;
      return matches ? localFile(attributes.uri, base) : [];
    });
  }

  /** Every file that an entry names directly, which leaves out those reached by rewriting a prefix. */
  get listedFiles(): string[] {
    return this.entries.flatMap(({ attributes, base }) => localFile(attributes.uri, base));
  }
}

const simplified = (identifier: string): string => identifier.replace(/(?:\s|%20)+/g, ' ').trim();

/** The file's path from the working directory, as a list that is empty if the address is not a local file. */
function localFile(address: string | undefined, base: URL): string[] {
  if (address === undefined) return [];
  try {
    return [path.relative('', fileURLToPath(new URL(address, base)))];
  } catch {
    return [];
  }
}
