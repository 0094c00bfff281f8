// Follows includes, imports and redefinitions, and lists every global definition by name:
// https://www.w3.org/TR/xmlschema-1/#composition

import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { localPart, namespacePart, typeKey, XSD_NAMESPACE } from '../components.ts';
import { BUILT_IN_TYPES } from '../values/built-ins.ts';
import { checkGrammar } from './grammar.ts';
import { SchemaDocument, type SourceElement, type SourceFile } from './source.ts';
import type { Uploads } from './uploads.ts';

/** Each has names of its own. */
export type Space = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup' | 'notation';

const COMPOSITION = ['include', 'import', 'redefine'];
const TYPES_OF_11 = /^(?:anyAtomicType|dateTimeStamp|dayTimeDuration|yearMonthDuration|error)$/;

const spaceOf = ({ tag }: SourceElement): Space => (tag.endsWith('Type') ? 'type' : (tag as Space));
const inNamespace = (namespace: string): string => (namespace ? `the namespace ${namespace}` : 'no namespace');

export class Definitions {
  /** For each file taken in, the file that was added to bring it. */
  readonly origins = new Map<string, SourceFile>();
  /** What each redefinition replaces. */
  readonly originals = new Map<SourceElement, SourceElement>();
  private readonly uploads: Uploads;
  private readonly documents: SchemaDocument[] = [];
  private readonly spaces = new Map<Space, Map<string, SourceElement>>();
  /** By namespace, an import whose file is not there. That is a fault only once something needs it. */
  private readonly unmetImports = new Map<string, SourceElement>();
  private origin: SourceFile;

  constructor(uploads: Uploads) {
    this.uploads = uploads;
    this.origin = uploads.main;
  }

  /** Takes in a file with all that it refers to. */
  add(file: SourceFile): void {
    this.origin = file;
    this.load(file, file.targetNamespace);
  }

  all(space: Space): Map<string, SourceElement> {
    const definitions = this.spaces.get(space) ?? new Map<string, SourceElement>();
    this.spaces.set(space, definitions);
    return definitions;
  }

  /** The definition that the QName `text` means where `referrer` stands. */
  find(space: Space, referrer: SourceElement, text: string): SourceElement {
    const name = referrer.resolve(text);
    const namespace = namespacePart(name);
    const { document } = referrer;
    if (namespace === XML_NAMESPACE) this.importNamespace(XML_NAMESPACE);
    const found = this.originalFor(space, referrer, name) ?? this.all(space).get(name);
    const isVisible =
      [document.namespace, XML_NAMESPACE, XSD_NAMESPACE].includes(namespace) || document.imports.has(namespace);
    if (found && isVisible) return found;

    const what = `the ${space === 'attributeGroup' ? 'attribute group' : space} ${text}`;
    if (namespace === XSD_NAMESPACE && TYPES_OF_11.test(localPart(name))) referrer.failAsVersion11(what);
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

  /** Within a redefinition, its own name as a base or as a group means what it replaces. */
  private originalFor(space: Space, referrer: SourceElement, name: string): SourceElement | undefined {
    let owner = referrer;
    while (owner.parent && !owner.isGlobal) {
      if (owner.tag === 'element' || owner.tag === 'attribute') return undefined;
      owner = owner.parent;
    }
    return spaceOf(owner) === space && owner.name === name ? this.originals.get(owner) : undefined;
  }

  private load(file: SourceFile, namespace: string): void {
    if (this.documents.some((known) => known.file === file && known.namespace === namespace)) return;
    if (!this.origins.has(file.uri)) this.origins.set(file.uri, this.origin);
    const document = new SchemaDocument(file, namespace);
    const { children } = document.root;
    this.documents.push(document);
    checkGrammar(document.root);
    for (const child of children) if (!COMPOSITION.includes(child.tag)) this.define(child);
    for (const child of children) {
      if (child.tag === 'import') this.import(child);
      else if (COMPOSITION.includes(child.tag)) this.include(child);
    }
  }

  private define(definition: SourceElement): void {
    const { name } = definition;
    const space = spaceOf(definition);
    if (space === 'type' && BUILT_IN_TYPES.has(typeKey(name))) return;
    const first = this.all(space).get(name);
    if (first) definition.fail(`the ${space} ${localPart(name)} is already defined in ${first.document.file.uri}`);
    this.all(space).set(name, definition);
  }

  private include(reference: SourceElement): void {
    const { file: referrer, namespace } = reference.document;
    const location = reference.get('schemaLocation') ?? '';
    const file =
      this.uploads.locate(referrer, location, namespace) ??
      reference.fail(`${location} is ${reference.tag}d here but is not among the uploaded files`);
    if (file.targetNamespace !== '' && file.targetNamespace !== namespace) {
      reference.fail(
        `${file.uri} is for ${inNamespace(file.targetNamespace)}, so it must be imported, not ${reference.tag}d`,
      );
    }
    this.load(file, namespace);
    for (const redefinition of reference.children) this.redefine(redefinition, file);
  }

  private redefine(redefinition: SourceElement, file: SourceFile): void {
    const { name, tag } = redefinition;
    const definitions = this.all(spaceOf(redefinition));
    const original = definitions.get(name);
    if (original?.tag !== tag) redefinition.fail(`${file.uri} has no ${tag} ${localPart(name)} to redefine`);
    if (this.origins.get(original.document.file.uri) !== this.origin) {
      redefinition.fail(`${localPart(name)} cannot be redefined by a file that the main one does not refer to`);
    }
    if (spaceOf(redefinition) === 'type') {
      const derivation = (redefinition.child('simpleContent', 'complexContent') ?? redefinition).child(
        'restriction',
        'extension',
      );
      const base = derivation?.get('base');
      if (base === undefined || derivation?.resolve(base) !== name) {
        redefinition.fail(`a redefinition of ${localPart(name)} must have ${localPart(name)} as its base`);
      }
    }
    this.originals.set(redefinition, original);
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
    const file = location === undefined ? undefined : this.uploads.locate(document.file, location, namespace);
    if (file?.targetNamespace === namespace) this.load(file, namespace);
    else if (this.importNamespace(namespace)) return;
    else if (!file) this.unmetImports.set(namespace, reference);
    else
      reference.fail(
        `${file.uri} is imported for ${inNamespace(namespace)}, but is for ${inNamespace(file.targetNamespace)}`,
      );
  }

  /** Falls back on what was uploaded for a namespace. False if nothing was. */
  private importNamespace(namespace: string): boolean {
    if (this.documents.some((document) => document.namespace === namespace)) return true;
    const { uploads } = this;
    const uploaded = uploads.wholesFirst(
      uploads.schemas.filter(({ targetNamespace }) => targetNamespace === namespace),
    );
    const file = uploaded.at(0) ?? (namespace === XML_NAMESPACE ? uploads.builtInXmlSchema : undefined);
    if (file) this.load(file, namespace);
    return file !== undefined;
  }
}

const builtInNames = (): string[] =>
  [...BUILT_IN_TYPES.values()].map(({ name = '' }) => name).filter((name) => namespacePart(name) === XSD_NAMESPACE);
