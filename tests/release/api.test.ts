import { readFileSync } from 'node:fs';
import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges } from 'graphql';
import { expect, it } from 'vitest';
import { TYPE_DEFINITIONS } from '../../dist/services/gateway/graphql/type-definitions.js';

const RELEASED = readFileSync(new URL('released.graphql', import.meta.url), 'utf8');

/** A new default breaks no query's form, but changes what it does. */
function breaksOf(before, after) {
  const schemas = [buildSchema(before), buildSchema(after)];
  const newDefaults = findDangerousChanges(...schemas).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  return [...findBreakingChanges(...schemas), ...newDefaults].map(({ description }) => description);
}

it('breaks nothing of the released API', () => {
  expect(breaksOf(RELEASED, TYPE_DEFINITIONS)).toEqual([]);
});

it.each([
  ['documentCount: Int!', 'count: Int!', 'Collection.documentCount was removed'],
  ['documentCount: Int!', 'documentCount: Int', 'changed type from Int! to Int'],
  ['deleteSchema(name: String!)', 'deleteSchema(name: String!, force: Boolean!)', 'required arg force'],
  ['dryRun: Boolean! = false', 'dryRun: Boolean! = true', 'changed defaultValue'],
])('would notice %s becoming %s', (before, after, report) => {
  expect(breaksOf(RELEASED, RELEASED.replace(before, after)).join()).toContain(report);
});
