// Which local files an OASIS XML catalog may give for an identifier. This is only a guess at what to upload, so it
// offers every entry that matches. The server reads the catalog properly, and picks among the files.

import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodeXML } from 'entities/decode';

export const CATALOG_NAMESPACE = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
const TAG = /<!--.*?-->|<(\/?)[\w:.-]+((?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(\/?)>/gs;
const ATTRIBUTE = /([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

/** An element's attributes, and the address that its own are relative to. */
interface Entry {
  attributes: Partial<Record<string, string>>;
  base: URL;
}

export const isCatalog = (text: string): boolean =>
  text.includes(CATALOG_NAMESPACE) && /<(?:\w+:)?catalog\s/.test(text);

export class CatalogTargets {
  private readonly entries: Entry[] = [];

  /** Takes in a catalog, and gives the files of the further catalogs that it names. */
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

  /** Those of all entries that name one file. */
  get listedFiles(): string[] {
    return this.entries.flatMap(({ attributes, base }) => localFile(attributes.uri, base));
  }
}

const simplified = (identifier: string): string => identifier.replace(/(?:\s|%20)+/g, ' ').trim();

/** From the working folder. None for an address that is not a file's. */
function localFile(address: string | undefined, base: URL): string[] {
  if (address === undefined) return [];
  try {
    return [path.relative('', fileURLToPath(new URL(address, base)))];
  } catch {
    return [];
  }
}
