// Decides between two definitions of one name. XSD forbids them, but published schemas bundle their own copies of the
// schemas that they use, so an upload often has the same namespace twice. Xerces and libxml2 then skip the second
// import. We read the second file too, and drop only the definitions that it repeats.

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import type { Warnings } from '../warnings.ts';
import { REFERENCE_ATTRIBUTES, type SchemaDocument, type SourceElement } from './source.ts';

const MAX_NAMES_SHOWN = 5;

export class Duplicates {
  private readonly warnings: Warnings;
  /**
   * For each pair of a file with dropped definitions and the file with the kept ones, the names that they define
   * differently.
   */
  private readonly disagreements = new Map<string, string[]>();

  constructor(warnings: Warnings) {
    this.warnings = warnings;
  }

  /** Returns the definition to keep, or throws if the duplicate is an error. */
  choose(first: SourceElement, second: SourceElement): SourceElement {
    const [kept, dropped] = outranks(second.document, first.document) ? [second, first] : [first, second];
    const isSame = fingerprintOf(kept) === fingerprintOf(dropped);
    if (!mayRepeat(dropped.document, kept.document, isSame)) {
      const what = `the ${second.tag.endsWith('Type') ? 'type' : second.tag} ${localPart(second.name)}`;
      const verb = first.parent?.tag === 'redefine' ? 'redefined' : 'defined';
      second.fail(`${what} is already ${verb} in ${first.document.file.uri}`);
    }
    const disagreements = this.disagreementsOf(dropped.document.file.uri, kept.document.file.uri);
    if (!isSame) disagreements.push(localPart(dropped.name));
    return kept;
  }

  private disagreementsOf(dropped: string, kept: string): string[] {
    const key = JSON.stringify([dropped, kept]);
    const known = this.disagreements.get(key);
    if (known) return known;
    const names: string[] = [];
    this.disagreements.set(key, names);
    this.warnings.add(() => {
      const more = names.length > MAX_NAMES_SHOWN ? ` and ${names.length - MAX_NAMES_SHOWN} more` : '';
      const outcome =
        names.length === 0
          ? 'the two agree on them'
          : `the two differ on ${names.slice(0, MAX_NAMES_SHOWN).join(', ')}${more}, and ${kept} is the one that counts`;
      return `${dropped} repeats definitions of ${kept}; ${outcome}`;
    });
    return names;
  }
}

/**
 * Whether `a`'s definitions win over `b`'s: a file for XSD 1.0 wins over one that is not, and then the earlier import
 * wins.
 */
function outranks(a: SchemaDocument, b: SchemaDocument): boolean {
  if (a.isForOtherVersion !== b.isForOtherVersion) return b.isForOtherVersion;
  return a.arrival.order < b.arrival.order;
}

function mayRepeat(dropped: SchemaDocument, kept: SchemaDocument, isSame: boolean): boolean {
  if (dropped.file === kept.file) return false;
  if (dropped.isForOtherVersion !== kept.isForOtherVersion) return true;
  if (dropped.arrival === kept.arrival) return isSame;
  const { importer } = dropped.arrival;
  // A file that nothing refers to may be another release of the schema, so it must not be mixed in.
  if (!importer) return false;
  // If one file imports both, it was written to use both, so a difference between them is a mistake.
  return isSame || importer !== kept.arrival.importer;
}

/** A string that is equal for definitions that differ only in annotations, prefixes and layout. */
function fingerprintOf(element: SourceElement): string {
  const { tag, attributes, children } = element;
  const meaningOf = (name: string, value: string): unknown => {
    if (name === 'name') return element.name;
    if (name === 'xpath') return element.literal(value, value.includes(':'));
    return REFERENCE_ATTRIBUTES.has(name) ? element.words(name).map((text) => element.resolve(text)) : value;
  };
  const own = [...attributes]
    .filter(([name]) => namespacePart(name) === '' && name !== 'id')
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, value]) => [name, meaningOf(name, value)]);
  const defaults = element.isGlobal
    ? ['blockDefault', 'finalDefault'].map((name) => element.document.root.get(name))
    : [];
  return `${JSON.stringify([tag, own, defaults])}(${children.map(fingerprintOf).join()})`;
}
