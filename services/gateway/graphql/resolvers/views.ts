import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { ViewDefinition } from '../../../../workers/reshape/views/definition.ts';
import type { FoundRow } from '../../../../workers/reshape/views/query.ts';
import { Views } from '../../../database/catalog/views.ts';
import { checkCollectionName } from '../../../database/names.ts';
import type { Resolvers } from '../../generated/types.ts';
import { nodeModel } from '../pagination/connections.ts';
import { checkPageSize, defaultPageSize, pageInfoOf } from '../pagination/paging.ts';
import { parseViewCursor, writeViewCursor } from '../pagination/view-cursors.ts';
import type { Context } from '../resolver-types.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

/** All views are stored in one record, which every query of a view reads, so each must stay small. */
const MAX_VIEW_BYTES = 256 * 1024;

const viewsOf = ({ database }: Context): Views => new Views(database.engine);

/** The view as it reads today: a prefix that a mapping's collection declares needs no binding in the mapping. */
async function withDeclaredNamespaces(view: ViewDefinition, { reader }: Context): Promise<ViewDefinition> {
  const mappings = view.mappings.map(async (mapping) => {
    const declared = (await reader.state(mapping.collection))?.namespaces ?? [];
    return { ...mapping, namespaces: [...declared.map(([prefix, uri]) => ({ prefix, uri })), ...mapping.namespaces] };
  });
  return { ...view, mappings: await Promise.all(mappings) };
}

export const views: Resolvers = {
  Query: {
    views: (_, __, context) => viewsOf(context).all(),
    view: async (_, { name }, context) => (await viewsOf(context).all()).find((view) => view.name === name) ?? null,
  },

  Mutation: {
    putView: async (_, { name, fields, mappings: given }, context) => {
      if (!/^[^\p{Cc}\p{Surrogate}]{1,128}$/u.test(name))
        throw new XylemError('BAD_USER_INPUT', 'the name of a view has 1 to 128 characters, and no control character');
      const mappings = given.map(({ collection = 'default', xpath, columns, namespaces }) => {
        checkCollectionName(collection);
        const bound = bindingsOf({ namespaces }).namespaces.map(([prefix, uri]) => ({ prefix, uri }));
        return { collection, xpath, columns, namespaces: bound };
      });
      const view = { name, fields: fields as ViewDefinition['fields'], mappings };
      if (Buffer.byteLength(JSON.stringify(view)) > MAX_VIEW_BYTES)
        throw new XylemError('LIMIT_EXCEEDED', `the definition of a view takes at most ${MAX_VIEW_BYTES} bytes`);
      await context.reader.run('checkView', await withDeclaredNamespaces(view, context));
      return viewsOf(context).put(view);
    },
    deleteView: (_, { name }, context) => viewsOf(context).delete(name),
  },

  View: {
    rows: async (view, { where, orderBy, first, after }, context) => {
      const { maxPageSize } = context.settings;
      const count = checkPageSize('first', first, maxPageSize) ?? defaultPageSize(maxPageSize);
      const cursors = after ? parseViewCursor(view, after) : [];
      const states = view.mappings.map(({ collection }, index) => snapshotOf(context, collection, cursors[index]));
      const commits = (await Promise.all(states)).map(({ commit }) => commit);
      const request = { view, commits, where: where ?? [], orderBy: orderBy ?? [], skip: cursors[0]?.rank ?? 0, count };
      const found = await context.reader.reply.spendInTurn((maxBytes) =>
        context.reader.run('queryView', { ...request, maxBytes }),
      );
      const origins = view.mappings.map((mapping) => ({
        collection: mapping.collection,
        bindings: bindingsOf(mapping),
      }));
      return {
        totalCount: found.totalCount,
        nodes: found.items.map(({ values, node, mapping }) => ({ values, node: nodeModel(node, origins[mapping]) })),
        pageInfo: pageInfoOf<FoundRow>(found, ({ rank }) => writeViewCursor(view, commits, rank)),
        plan: found.plan,
        warnings: found.warnings,
      };
    },
  },
};
