// The class diagram notation that both the diagram writer and the diagram reader use.

import type { GroupParticle } from '../../schema/components.ts';

/** A class that inherits from this one holds character data. */
export const TEXT_CLASS = 'text';

export type Connector = GroupParticle['kind'];

export const STEREOTYPES = {
  /** Stereotypes for an element's class, which say how its parts combine. */
  connectors: { sequence: 'sequence', choice: 'choice', all: 'anyOrder' },
  /** The same stereotypes for a class that is not an element but a model group. */
  groups: { sequence: 'sequenceGroup', choice: 'choiceGroup', all: 'anyOrderGroup' },
  abstract: 'abstract',
  enumeration: 'enumeration',
  anyContent: 'any',
} as const;
