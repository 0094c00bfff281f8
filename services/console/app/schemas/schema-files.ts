// Chooses the files of a schema from a dropped folder, which may also hold sample documents.

import { textOf } from '../upload/file-text.ts';
import type { PickedFile } from '../upload/picked-files.ts';

const PART_NAME = /\.(?:xsd|dtd|ent|mod|pen|elm|dec|sch)$/i;
const RULES_NAME = /\.sch$/i;
const CATALOG_NAME = /\.(?:xml|cat)$/i;
const CATALOG_NAMESPACE = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
const RULES_NAMESPACES = ['http://purl.oclc.org/dsdl/schematron', 'http://www.w3.org/1999/XSL/Transform'];
/** How much of a file to search for a namespace. It leaves room for a licence comment before the root element. */
const OPENING_BYTES = 16_384;

/** A file that cannot be read is reported when it is uploaded. */
const textOrNothing = (file: Blob): Promise<string> => textOf(file).catch(() => '');

async function mentions(file: Blob, namespaces: string[]): Promise<boolean> {
  const opening = await textOrNothing(file.slice(0, OPENING_BYTES));
  return namespaces.some((namespace) => opening.includes(namespace));
}

async function isPartByItself({ path, file, isInFolder }: PickedFile): Promise<boolean> {
  return !isInFolder || PART_NAME.test(path) || (CATALOG_NAME.test(path) && mentions(file, [CATALOG_NAMESPACE]));
}

/** Undoes the escapes of XML and of URIs that a file's name may have in an `href` or in a call of `document()`. */
function unescaped(text: string): string {
  const escapes = /&amp;|&#(\d+|x[\da-f]+);|(?:%[\da-f]{2})+/gi;
  return text.replace(escapes, (whole, digits?: string) => {
    try {
      if (digits) return String.fromCodePoint(Number(`0${digits}`));
      return whole.startsWith('%') ? decodeURIComponent(whole) : '&';
    } catch {
      return whole;
    }
  });
}

/** The schema's own files, its catalogs, and whatever its rules name, directly or through the files that they include. */
export async function schemaFilesAmong(picked: PickedFile[]): Promise<PickedFile[]> {
  const verdicts = await Promise.all(picked.map(isPartByItself));
  const wanted = new Set(picked.filter((_, index) => verdicts[index]));
  const rules = new Set(picked.filter(({ path }) => RULES_NAME.test(path)));
  // The loop also visits the files that it adds.
  for (const { file } of rules) {
    const text = unescaped(await textOrNothing(file));
    for (const other of picked) {
      if (rules.has(other) || !text.includes(other.file.name)) continue;
      wanted.add(other);
      if (await mentions(other.file, RULES_NAMESPACES)) rules.add(other);
    }
  }
  return picked.filter((one) => wanted.has(one));
}
