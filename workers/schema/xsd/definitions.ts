// Follows includes, imports and redefinitions, and lists every global definition by name:
// https://www.w3.org/TR/xmlschema-1/#composition

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { typeKey, XSD_NAMESPACE } from '../components.ts';
import { BUILT_IN_TYPES } from '../simple-types/built-ins.ts';
import type { SourceFile } from '../source-file.ts';
import { Warnings } from '../warnings.ts';
import { Duplicates } from './duplicates.ts';
import { checkGrammar } from './grammar.ts';
import { type Arrival, SchemaDocument, type SourceElement, VERSION_11_REFUSAL } from './source.ts';
import type { Uploads } from './uploads.ts';
import { findVersion11 } from './version-11.ts';

/** The symbol spaces of XSD. The same name can be defined once in each. */
export type Space = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup' | 'notation';

const COMPOSITION = ['include', 'import', 'redefine'];

const spaceOf = ({ tag }: SourceElement): Space => (tag.endsWith('Type') ? 'type' : (tag as Space));
const inNamespace = (namespace: string): string => (namespace ? `the namespace ${namespace}` : 'no namespace');

export class Definitions {
  /** For each loaded file, by URI, the file passed to `add` that led to it. */
  readonly origins = new Map<string, SourceFile>();
  /** For each redefinition, the definition that it replaces. */
  readonly originals = new Map<SourceElement, SourceElement>();
  readonly warnings = new Warnings();
  private readonly uploads: Uploads;
  private readonly duplicates = new Duplicates(this.warnings);
  private readonly documents: SchemaDocument[] = [];
  /** The files that are left out because they need XSD 1.1, each with the reason. */
  private readonly excluded = new Map<SchemaDocument, string>();
  private readonly spaces = new Map<Space, Map<string, SourceElement>>();
  /** The imports whose file was not uploaded, by namespace. That is an error only if a definition from it is needed. */
  private readonly unmetImports = new Map<string, SourceElement>();
  private origin: SourceFile;
  private arrivalCount = 0;

  constructor(uploads: Uploads) {
    this.uploads = uploads;
    this.origin = uploads.main;
  }

  /** Loads a file and all the files that it refers to. */
  add(file: SourceFile): void {
    this.origin = file;
    this.load(file, file.targetNamespace, this.arrivalFrom(undefined));
  }

  all(space: Space): Map<string, SourceElement> {
    const definitions = this.spaces.get(space) ?? new Map<string, SourceElement>();
    this.spaces.set(space, definitions);
    return definitions;
  }

  /**
   * Finds the definition that the QName `text` refers to at `referrer`, or throws an error that explains why there is
   * none.
   */
  find(space: Space, referrer: SourceElement, text: string): SourceElement {
    const name = referrer.resolve(text);
    const namespace = namespacePart(name);
    const { document } = referrer;
    if (namespace === XML_NAMESPACE) this.importNamespace(XML_NAMESPACE, document);
    const found = this.originalFor(space, referrer, name) ?? this.all(space).get(name);
    const isVisible =
      [document.namespace, XML_NAMESPACE, XSD_NAMESPACE].includes(namespace) || document.imports.has(namespace);
    if (found && isVisible) return found;

    const what = `the ${space === 'attributeGroup' ? 'attribute group' : space} ${text}`;
    const exclusion = found ? undefined : this.exclusionOf(name);
    if (exclusion) referrer.fail(`${what} is not available, because ${exclusion}`);
    const unmet = this.unmetImports.get(namespace);
    if (unmet && isVisible) {
      const wanted = unmet.get('schemaLocation') ?? `a schema for ${inNamespace(namespace)}`;
      unmet.fail(`${wanted} is imported here but was not uploaded, and ${document.file.uri} needs ${what} from it`);
    }
    if (found) referrer.fail(`${what} is in ${inNamespace(namespace)}, which this file does not import`);
    const others = [...this.all(space).keys(), ...(space === 'type' ? builtInNames() : [])];
    const namesake = others.find((other) => localPart(other) === localPart(name));
    const hint = namesake === undefined ? '' : `; there is one in ${inNamespace(namespacePart(namesake))}`;
    return referrer.fail(`${what} is not defined in ${inNamespace(namespace)}${hint}`);
  }

  /** Inside a redefinition, a base or group reference to its own name means the definition that it replaces. */
  private originalFor(space: Space, referrer: SourceElement, name: string): SourceElement | undefined {
    let owner = referrer;
    while (owner.parent && !owner.isGlobal) {
      if (owner.tag === 'element' || owner.tag === 'attribute') return undefined;
      owner = owner.parent;
    }
    return spaceOf(owner) === space && owner.name === name ? this.originals.get(owner) : undefined;
  }

  /** If vc: attributes excluded the definition with this name, an explanation of that. */
  private exclusionOf(name: string): string | undefined {
    for (const document of this.documents.filter(({ namespace }) => namespace === namespacePart(name))) {
      const { file, excluded } = document;
      const node = file.reader
        .childElements(file.root)
        .find((child) => file.attributeOf(child, 'name') === localPart(name));
      if (node === undefined) continue;
      if (this.excluded.has(document)) return `${file.uri} is left out as a whole: ${this.excluded.get(document)}`;
      if (excluded.has(node)) return `it has ${excluded.get(node)} in ${file.uri}, and only XSD 1.0 is supported`;
    }
    return undefined;
  }

  private arrivalFrom(importer: SchemaDocument | undefined): Arrival {
    return { order: this.arrivalCount++, importer };
  }

  private load(file: SourceFile, namespace: string, arrival: Arrival): SchemaDocument {
    const known = this.documents.find((other) => other.file === file && other.namespace === namespace);
    if (known) return known;
    if (!this.origins.has(file.uri)) this.origins.set(file.uri, this.origin);
    const document = new SchemaDocument(file, namespace, arrival, this.warnings);
    const { children } = document.root;
    this.documents.push(document);
    // Check the version before the grammar, so that a schema for XSD 1.1 gets that error and not a misleading one.
    if (!this.admitsVersion(document)) return document;
    checkGrammar(document.root);
    for (const child of children) if (!COMPOSITION.includes(child.tag)) this.define(child);
    for (const child of children) {
      if (child.tag === 'import') this.import(child);
      else if (COMPOSITION.includes(child.tag)) this.include(child);
    }
    return document;
  }

  /**
   * Whether to load the file. By the standard, vc:minVersion="1.1" on xs:schema makes the file empty. But editors put
   * it on every new schema, so we ignore it unless the file really needs XSD 1.1. Such a file is left out if the main
   * file is for 1.0, and is otherwise an error.
   */
  private admitsVersion(document: SchemaDocument): boolean {
    const { root, versionLabel } = document;
    const use = findVersion11(root);
    if (!use) {
      if (versionLabel)
        root.warn(`${versionLabel} rules out XSD 1.0, but the file needs nothing else and is read as 1.0`);
      return true;
    }
    if (!versionLabel || this.documents[0].isForOtherVersion) use.element.failAsVersion11(use.feature);
    const reason = `it has ${versionLabel}, and ${use.feature} ${VERSION_11_REFUSAL}`;
    this.excluded.set(document, reason);
    root.warn(`this file is left out: ${reason}`);
    return false;
  }

  private define(definition: SourceElement): void {
    const { name } = definition;
    const space = spaceOf(definition);
    if (space === 'type' && BUILT_IN_TYPES.has(typeKey(name))) return;
    const first = this.all(space).get(name);
    if (!first) this.all(space).set(name, definition);
    else {
      // If the first has been redefined, this one duplicates the original. Compare it with that, and keep the
      // redefinition.
      let unchanged = first;
      for (let older = this.originals.get(first); older; older = this.originals.get(older)) unchanged = older;
      const kept = this.duplicates.choose(unchanged, definition);
      if (unchanged === first) this.all(space).set(name, kept);
    }
  }

  private include(reference: SourceElement): void {
    const { document } = reference;
    const { namespace } = document;
    const location = reference.get('schemaLocation') ?? '';
    const file =
      this.uploads.locate(document.file, location, namespace) ??
      reference.fail(`${location} is ${reference.tag}d here but is not among the uploaded files`);
    if (file.targetNamespace !== '' && file.targetNamespace !== namespace) {
      reference.fail(
        `${file.uri} is for ${inNamespace(file.targetNamespace)}, so it must be imported, not ${reference.tag}d`,
      );
    }
    if (file === document.file && reference.children.length > 0) reference.fail('a file cannot redefine itself');
    const part = this.load(file, namespace, document.arrival);
    document.parts.push(part);
    if (reference.children.length === 0) return;
    const redefined = new Set([part]);
    // The loop also visits the documents that it adds.
    for (const { parts } of redefined) for (const inner of parts) redefined.add(inner);
    for (const redefinition of reference.children) this.redefine(redefinition, file, redefined);
  }

  /** Applies a redefinition. `redefined` is `file` and all the files that it includes. */
  private redefine(redefinition: SourceElement, file: SourceFile, redefined: Set<SchemaDocument>): void {
    const { name, tag } = redefinition;
    const definitions = this.all(spaceOf(redefinition));
    const original = definitions.get(name);
    const isIn = ({ root }: SchemaDocument): boolean =>
      root.children.some((other) => other.tag === tag && other.name === name);
    const isFromFile = original !== undefined && redefined.has(original.document);
    if (original?.tag !== tag || !(isFromFile || [...redefined].some(isIn)))
      redefinition.fail(`${file.uri} has no ${tag} ${localPart(name)} to redefine`);
    if (this.origins.get(original.document.file.uri) !== this.origin) {
      redefinition.fail(`${localPart(name)} cannot be redefined by a file that the main one does not refer to`);
    }
    // Two redefinitions of the same definition are treated as duplicate definitions of its name.
    const replaced =
      !isFromFile || original.document === redefinition.document ? this.originals.get(original) : undefined;
    if (replaced && this.duplicates.choose(original, redefinition) === original) return;
    if (replaced) this.originals.delete(original);
    this.originals.set(redefinition, replaced ?? original);
    definitions.set(name, redefinition);
  }

  private import(reference: SourceElement): void {
    const { document } = reference;
    const namespace = reference.get('namespace') ?? '';
    const location = reference.get('schemaLocation');
    if (namespace === document.file.targetNamespace) {
      reference.fail(`a file for ${inNamespace(namespace)} cannot import the same; use include`);
    }
    document.imports.add(namespace);
    const file = location === undefined ? undefined : this.uploads.locate(document.file, location, namespace, true);
    if (file?.targetNamespace === namespace) this.load(file, namespace, this.arrivalFrom(document));
    else if (this.importNamespace(namespace, document)) return;
    else if (!file) this.unmetImports.set(namespace, reference);
    else
      reference.fail(
        `${file.uri} is imported for ${inNamespace(namespace)}, but is for ${inNamespace(file.targetNamespace)}`,
      );
  }

  /** Loads some uploaded file for a namespace, when an import's location finds none. Returns false if there is none. */
  private importNamespace(namespace: string, importer: SchemaDocument): boolean {
    if (this.documents.some((document) => document.namespace === namespace)) return true;
    const { uploads } = this;
    const uploaded = uploads.includedLast(
      uploads.schemas.filter(({ targetNamespace }) => targetNamespace === namespace),
    );
    const file =
      uploads.listedFor(namespace) ??
      uploaded.at(0) ??
      (namespace === XML_NAMESPACE ? uploads.builtInXmlSchema : undefined);
    if (file) this.load(file, namespace, this.arrivalFrom(importer));
    return file !== undefined;
  }
}

const builtInNames = (): string[] =>
  [...BUILT_IN_TYPES.values()].map(({ name = '' }) => name).filter((name) => namespacePart(name) === XSD_NAMESPACE);
