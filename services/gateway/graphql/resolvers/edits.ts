import type { Edit, Target } from '../../../../workers/edit/editor.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { Edit as EditInput, Resolvers, Target as TargetInput } from '../../generated/types.ts';
import { parseNodeId } from '../pagination/ids-and-cursors.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';
import { fieldsCalled, selectedFields } from '../selected-fields.ts';

interface Subject {
  collection: string;
  uri: string;
}

function targetOf({ id, oetid, xpath }: TargetInput, subject: Subject): Target {
  if (xpath !== undefined) return { xpath };
  if (oetid !== undefined) return { oetid };
  const { collection, uri, key, serial } = parseNodeId(id);
  if (collection === subject.collection && uri === subject.uri) return { key, serial };
  throw new XylemError('BAD_USER_INPUT', `the target's id is of a node in another document than ${subject.uri}`);
}

function editOf(input: EditInput, subject: Subject): Edit {
  const withTarget = <Fields extends { target: TargetInput }>(
    fields: Fields,
  ): Omit<Fields, 'target'> & { target: Target } => ({
    ...fields,
    target: targetOf(fields.target, subject),
  });
  if (input.insert) return { type: 'insert', ...withTarget({ ...input.insert }) };
  if (input.delete) return { type: 'delete', target: targetOf(input.delete, subject) };
  if (input.replace) return { type: 'replace', ...withTarget(input.replace) };
  if (input.setValue) return { type: 'setValue', ...withTarget(input.setValue) };
  if (input.setAttribute) return { type: 'setAttribute', ...withTarget(input.setAttribute) };
  if (input.rename) return { type: 'rename', ...withTarget(input.rename) };
  const { to, position = 'LAST' } = input.move;
  return { type: 'move', ...withTarget(input.move), to: targetOf(to, subject), position };
}

export const edits: Resolvers = {
  Query: {
    allowed: async (_, { collection, uri, target, position, namespaces }, context) => {
      const { reader } = context;
      const state = await snapshotOf(context, collection);
      const found = await reader.run('allowed', {
        commit: state.commit,
        uri,
        schema: await reader.schemaOf(await reader.requireDocument(state, uri)),
        bindings: bindingsOf({ namespaces }),
        target: targetOf(target, { collection, uri }),
        position,
      });
      return found ? { ...found, constrained: true } : { constrained: false, elements: [], attributes: [], text: true };
    },
  },

  Mutation: {
    editDocument: async (_, args, context, info) => {
      const { database, reader } = context;
      const { collection, uri } = args;
      const request = {
        uri,
        edits: args.edits.map((edit) => editOf(edit, args)),
        bindings: bindingsOf(args),
        ifVersion: args.ifVersion ?? undefined,
        cascades: args.onDanglingReference === 'CASCADE',
      };
      if (request.edits.length === 0) throw new XylemError('BAD_USER_INPUT', '`edits` is empty');
      const wantsWarnings = fieldsCalled('warnings', selectedFields(info.fieldNodes, info)).length > 0;
      if (args.dryRun) {
        const state = await snapshotOf(context, collection);
        const document = await reader.requireDocument(state, uri);
        const schema = await reader.schemaOf(document);
        const rules = await reader.rulesAt(state.commit);
        const verdict = await reader.run('dryRun', { ...request, commit: state.commit, schema, rules, wantsWarnings });
        return { document: { ...document, collection }, applied: false, ...verdict };
      }
      const { result, state } = await database.writer.editDocument(collection, request, reader.account);
      reader.moveTo(collection, state);
      return { document: { ...result, collection }, applied: true, violations: [], warnings: null };
    },
  },

  EditResult: {
    // Finding them after the write keeps a full check out of the commit, where other writes would wait for it.
    warnings: ({ warnings, document }, _, { reader }) => warnings ?? reader.ruleWarningsOf(document),
  },

  AllowedName: { namespace: ({ namespace }) => namespace || null },
};
