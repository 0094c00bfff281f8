// The names that a model may use, and the names of the root fields that follow from them.

import type { NameNode, StringValueNode } from 'graphql';
import pluralize from 'pluralize';
import { type Declared, type Model, promisedNamesOf, singularOf } from '../format/model.ts';
import { refuse } from './source-faults.ts';

export const isGraphqlName = (name: string): boolean => /^(?!__)[_A-Za-z]\w*$/.test(name);

export function declaredBy({ name, description }: { name: NameNode; description?: StringValueNode }): Declared {
  if (!isGraphqlName(name.value)) refuse(name, 'GraphQL keeps names that start with two underscores for itself');
  return { name: name.value, description: description?.value, at: name.loc?.start ?? 0 };
}

/** Only the last word changes, and capitals stay as they are: `salesPeople`, `sitemapURLs`. */
export function pluralOf(type: string): string {
  const singular = singularOf(type);
  const word = /[A-Z]?[a-z]+$/.exec(singular)?.[0];
  return word ? singular.slice(0, -word.length) + pluralize.plural(word) : `${singular}s`;
}

/** Refuses a model in whose API two types, or two root fields, would have the same name. */
export function checkGeneratedNames({ types, enums }: Model): void {
  const rootFields = new Map([['node', 'finding an object by its id']]);
  for (const type of types.values()) {
    for (const name of promisedNamesOf(type)) {
      const rival = types.get(name) ?? enums.get(name);
      if (rival) refuse(rival.at, `the API needs the name ${name} for ${type.name}; rename one of the two types`);
    }
    for (const name of Object.values(type.rootFields ?? {})) {
      if (name === undefined) continue;
      const taker = rootFields.get(name);
      if (taker)
        refuse(type.at, `the root field ${name} is already used for ${taker}; rename the type, or give @from a plural`);
      rootFields.set(name, type.name);
    }
  }
}
