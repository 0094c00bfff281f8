// What the writer and the reader of class diagrams agree on.

import type { GroupParticle } from '../../schema/components.ts';

/** A class that inherits this one holds character data. */
export const TEXT_CLASS = 'text';

export type Connector = GroupParticle['kind'];

export const STEREOTYPES = {
  /** On an element, how its parts combine. */
  connectors: { sequence: 'sequence', choice: 'choice', all: 'anyOrder' },
  /** The same for a class that is no element, and only stands for its parts. */
  groups: { sequence: 'sequenceGroup', choice: 'choiceGroup', all: 'anyOrderGroup' },
  abstract: 'abstract',
  enumeration: 'enumeration',
  anyContent: 'any',
} as const;
