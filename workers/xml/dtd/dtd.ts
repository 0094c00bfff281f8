// The declarations of a parsed DTD. Names are kept as written, because DTDs do not support namespaces.

import type { Violation } from '../../protocol/errors.ts';
import type { Scanner } from '../scanner.ts';

export type Occurrence = '' | '?' | '*' | '+';

export type ContentParticle = { occurrence: Occurrence } & (
  | { kind: 'name'; name: string }
  | { kind: 'sequence' | 'choice'; particles: ContentParticle[] }
);

export type ContentSpecification =
  { kind: 'empty' | 'any' } | { kind: 'mixed'; names: string[] } | { kind: 'children'; particle: ContentParticle };

export interface ElementDeclaration {
  name: string;
  content: ContentSpecification;
  /** The comment just before the declaration, which serves as its documentation. */
  comment?: string;
  /** Set if it was declared in a file or a parameter entity: https://www.w3.org/TR/xml/#dt-extmkpdecl */
  isExternal?: boolean;
}

export interface AttributeDeclaration {
  name: string;
  /** The type's keyword, or ENUMERATION. Values of every type but CDATA have their spaces collapsed. */
  type: string;
  /** The allowed values, for ENUMERATION and NOTATION. */
  choices?: string[];
  presence: 'required' | 'implied' | 'fixed' | 'default';
  defaultValue: string | undefined;
  isExternal?: boolean;
}

/** By element name, then by attribute name. */
export type AttributeLists = Map<string, Map<string, AttributeDeclaration>>;

export class Dtd {
  readonly elements = new Map<string, ElementDeclaration>();
  readonly attributeLists: AttributeLists = new Map();
  readonly notations = new Set<string>();
}

/** The position of a declaration or a reference. `file` is undefined if it is in the document itself. */
export interface Site {
  scanner: Scanner;
  at: number;
  file?: string;
}

const MAX_FAULTS = 20;

/** Validity errors that only the parser can detect. They are reported only if the document is validated. */
export class Faults {
  private readonly sites = new Map<string, Site>();

  get isFull(): boolean {
    return this.sites.size >= MAX_FAULTS;
  }

  add(cause: string, site: Site): void {
    if (!this.isFull && !this.sites.has(cause)) this.sites.set(cause, site);
  }

  violations(): Violation[] {
    return Array.from(this.sites, ([message, { scanner, at, file }]) => ({
      message,
      ...scanner.placeOf(at),
      ...(file !== undefined && { uri: file }),
      expected: [],
    }));
  }
}
