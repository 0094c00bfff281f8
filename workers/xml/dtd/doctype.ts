// Parses the DOCTYPE, and combines it with a bound DTD: https://www.w3.org/TR/xml/#sec-prolog-dtd

import { XylemError } from '../../protocol/errors.ts';
import type { Scanner } from '../scanner.ts';
import { type ExternalId, readExternalId } from './declarations.ts';
import type { AttributeLists, Dtd } from './dtd.ts';
import type { DtdFiles, VersionClash } from './dtd-files.ts';
import type { Entities, Entity } from './entities.ts';
import { SubsetReader } from './subset.ts';

export interface Doctype extends ExternalId {
  name: string;
}

/** An uploaded and already parsed DTD, which is used in place of the document's external subset. */
export interface BoundDtd {
  files: DtdFiles;
  general: ReadonlyMap<string, Entity>;
  attributeLists: AttributeLists;
  /**
   * Set if its main file declares no element. Documents then have their own DTD, which includes parts from these files.
   */
  isLibrary: boolean;
  /** Set if documents of one version of XML cannot use it. */
  versionClash?: VersionClash;
}

export class DoctypeReader {
  /** The attribute lists that apply to the document. They are complete only after `finish`. */
  attributeLists: AttributeLists;
  private readonly entities: Entities;
  private readonly standalone: boolean;
  private readonly subset: SubsetReader;

  constructor(entities: Entities, standalone: boolean) {
    this.entities = entities;
    this.standalone = standalone;
    this.subset = new SubsetReader(entities, standalone);
    this.attributeLists = this.subset.dtd.attributeLists;
  }

  /** Reads the DOCTYPE, starting at its `<!DOCTYPE`. */
  read(scanner: Scanner): Doctype {
    scanner.expect('<!DOCTYPE');
    scanner.expectSpace('after <!DOCTYPE');
    const name = scanner.qualifiedName("the root element's name");
    const isExternal = scanner.skipSpace() && !scanner.sees('[') && !scanner.sees('>');
    const externalId = isExternal ? readExternalId(scanner) : { publicId: null, systemId: null };
    this.entities.mayBeIncomplete = isExternal && !this.standalone;
    scanner.skipSpace();
    if (scanner.take('[')) {
      this.subset.read(scanner);
      scanner.expect(']', 'or a declaration');
      scanner.skipSpace();
    }
    scanner.expect('>', 'to end the DOCTYPE');
    return { name, ...externalId };
  }

  /**
   * Applies the bound DTD after the internal subset. Returns the document's own DTD, or undefined if the bound one
   * applies unchanged.
   */
  finish(doctype: Doctype | null, bound: BoundDtd | undefined): Dtd | undefined {
    const { subset } = this;
    const { version } = this.entities;
    if (bound?.versionClash?.version === version) throw XylemError.from(bound.versionClash.failure);
    const systemId = doctype?.systemId ?? undefined;
    if (bound && !this.customises(bound, systemId !== undefined)) {
      this.inherit(bound);
      return undefined;
    }
    if (bound) {
      const publicId = doctype?.publicId ?? undefined;
      const named =
        bound.isLibrary && systemId !== undefined ? bound.files.find({ systemId, publicId }, version) : undefined;
      const file = named ?? bound.files.main(version);
      if (!subset.parameters.filesRead.has(file.uri)) subset.readFile(file);
    }
    subset.checkDeferred();
    return subset.dtd;
  }

  /**
   * Whether the DOCTYPE changes the bound DTD's rules. One that never refers to that DTD cannot, whatever it declares.
   */
  private customises(bound: BoundDtd, namesExternalSubset: boolean): boolean {
    const { dtd, parameters } = this.subset;
    const { general, parameter } = this.entities;
    if (bound.isLibrary || parameters.filesRead.has(bound.files.uris[0])) return true;
    if (!namesExternalSubset) return false;
    return (
      dtd.elements.size + dtd.attributeLists.size + dtd.notations.size + parameter.size > 0 ||
      [...general].some(([name, { kind }]) => kind === 'unparsed' || bound.general.has(name))
    );
  }

  private inherit({ general, attributeLists }: BoundDtd): void {
    const own = this.attributeLists;
    this.entities.inherited = general;
    this.attributeLists = own.size === 0 ? attributeLists : new Map(attributeLists);
    for (const [element, list] of own) {
      this.attributeLists.set(element, new Map([...(attributeLists.get(element) ?? []), ...list]));
    }
  }
}
