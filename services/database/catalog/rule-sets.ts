// What the main thread does about Schematron rule sets, which share the registry and its names with XSDs and DTDs.

import type { CollectionState, SegmentEntry } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import {
  needsRulesCheck,
  type RulesCheck,
  type SchemaRevision,
} from '../../../workers/segment/format/schema-revisions.ts';
import type { Engine } from '../runtime/engine.ts';
import { type TimeLimit, WorkAccount } from '../runtime/work-account.ts';

const MAX_RULE_SETS = 32;
/** Rules are programs, and may run for ever. They get a query's time limit, and as much again for each so many bytes. */
const BYTES_PER_TIME_LIMIT = 4 << 20;
/** Much of a check's cost is the same for any document, however small. */
const DOCUMENTS_PER_TIME_LIMIT = 200;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function asGrammar(schema: SchemaRevision): SchemaRevision {
  if (schema.language !== 'SCHEMATRON') return schema;
  throw new XylemError('BAD_USER_INPUT', `${schema.name} is a Schematron rule set, so name it in \`rules\``);
}

export function asRuleSet(schema: SchemaRevision): SchemaRevision {
  if (schema.language === 'SCHEMATRON') return schema;
  throw new XylemError('BAD_USER_INPUT', `${schema.name} is no Schematron rule set, so name it in \`schema\``);
}

export function distinctRuleSets(names: readonly string[]): string[] {
  const distinct = [...new Set(names)];
  if (distinct.length <= MAX_RULE_SETS) return distinct;
  throw new XylemError('LIMIT_EXCEEDED', `\`rules\` can name at most ${MAX_RULE_SETS} rule sets`);
}

export function timeLimitOfRules({ settings }: Engine, bytes: number, documents: number): TimeLimit {
  const shares = 1 + Math.floor(bytes / BYTES_PER_TIME_LIMIT + documents / DOCUMENTS_PER_TIME_LIMIT);
  const ms = Math.min(settings.queryTimeoutMs * shares, LONGEST_TIMER_MS);
  return { ms, reason: `checking the rules ran past its limit of ${ms} ms (--query-timeout-ms); nothing was stored` };
}

/** Throws INVALID_DOCUMENT unless the segment's documents keep the rules. */
export async function checkStoredRules(
  engine: Engine,
  state: CollectionState,
  entry: SegmentEntry,
  check: RulesCheck,
): Promise<void> {
  if (!needsRulesCheck(entry.readings, check)) return;
  const account = new WorkAccount(
    `(rules of ${state.collection})`,
    timeLimitOfRules(engine, entry.textBytes, entry.documentCount),
  );
  await engine.pool.run('checkRules', { commit: state.commit, segment: entry.id, ...check }, account);
}
