// An outline is the structure of a collection's documents, in the same terms whether a schema declares it or the
// documents show it. Everything in it has an age: `ALWAYS` if it is declared, and `NEVER` if it is not so.

import { namespacePart } from '../../../nodes/expanded-names.ts';
import { XSI_NAMESPACE } from '../../../schema/components.ts';
import { XML_NAMESPACE } from '../../../xml/namespaces.ts';
import type { ScalarType } from '../../format/model.ts';
import { type Age, earlier, NEVER } from '../survey/survey.ts';

/** The namespace of a name whose prefix a DTD does not explain. */
export const ANY_NAMESPACE = '*';

/** What becomes a type of the model. */
export interface Kind {
  /** Tells it from all others, and is the same in every draft. */
  key: string;
  /** The expanded name that it would like to be called after. */
  name: string;
  documentation: string | undefined;
}

export interface Enumeration extends Kind {
  texts: string[];
}

export type ValueType = ScalarType | Enumeration;

/** An attribute, or an element, in one place. */
export interface Part {
  name: string;
  since: Age;
  isRequired: boolean;
  documentation: string | undefined;
  value: ValueType;
}

export interface Content {
  attributes: Part[];
  textSince: Age;
  childrenSince: Age;
  value: ValueType;
}

export interface ElementPart extends Part, Content {
  repeatsSince: Age;
  /** Made on demand, since shapes refer to each other in cycles. */
  shape: () => Shape;
}

/** What all elements of one type, or else of one name, hold. */
export interface Shape extends Kind, Content {
  since: Age;
  children: ElementPart[];
  /** Set if it may hold elements that are not among `children`. */
  isOpen: boolean;
}

export const earliestOf = (parts: { since: Age }[]): Age =>
  parts.reduce((age, { since }) => earlier(age, since), NEVER);

/** Such an attribute speaks to the parser or the validator, and not to the reader. */
export const isPlumbing = (attribute: string): boolean =>
  namespacePart(attribute) === XSI_NAMESPACE || attribute === `{${XML_NAMESPACE}}space`;
