import { InMemoryCache } from '@apollo/client';
import { relayStylePagination } from '@apollo/client/utilities';

const PAGING = ['first', 'after', 'last', 'before'];
const joined = relayStylePagination();

const isMarked = (field) => field?.directives?.some(({ name }) => name.value === 'connection');

/**
 * Joins the pages of a field that is marked with `@connection`, and leaves any other as Apollo keeps it.
 * The key has every argument but those for paging, so that no query is answered with another's page.
 */
const connection = {
  keyArgs: (args, { field }) => {
    const names = Object.keys(args ?? {}).sort();
    return isMarked(field) ? ['@connection', ['key'], ...names.filter((name) => !PAGING.includes(name))] : names;
  },
  read: (existing, options) => (isMarked(options.field) ? joined.read(existing, options) : existing),
  merge: (existing, incoming, options) =>
    isMarked(options.field) ? joined.merge(existing, incoming, options) : options.mergeObjects(existing, incoming),
};

/** These have no id. Under the same arguments they are the same thing, so two queries' fields can be put together. */
const WITHOUT_ID = ['Collection', 'Schema', 'View', 'XPathValue', 'HitConnection', 'RowConnection', 'PageInfo'];

export const createCache = () =>
  new InMemoryCache({
    typePolicies: {
      ...Object.fromEntries(WITHOUT_ID.map((type) => [type, { merge: true }])),
      Query: { fields: { select: connection } },
      XmlNode: { fields: { select: connection, children: connection } },
    },
  });
