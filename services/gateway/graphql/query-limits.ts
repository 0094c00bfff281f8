// Checks a GraphQL document's size before validating it. Validation takes quadratic time: it compares every pair of
// fields with the same name, and every pair of fragments spread in the same place.

import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  parse,
  type SelectionSetNode,
  validate,
} from 'graphql';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { ServerSettings } from '../settings.ts';

/**
 * Fields under introspection count this many times: they are resolved for each part of the schema, and `query-cost.ts`
 * does not charge for those lists.
 */
const INTROSPECTION_WEIGHT = 20;

const exceeded = (message: string): XylemError => new XylemError('LIMIT_EXCEEDED', message);
const tooDeep = ({ maxQueryDepth }: ServerSettings): XylemError =>
  exceeded(`the query is nested more than ${maxQueryDepth} deep (--max-query-depth)`);
const tooLong = ({ maxQueryTokens }: ServerSettings, when = ''): XylemError =>
  exceeded(`the query has more than ${maxQueryTokens} tokens${when} (--max-query-tokens); pass data as variables`);

/** If a parse error was caused by exceeding a limit, the error that names that limit. */
export function limitErrorFor({ message }: { message: string }, settings: ServerSettings): XylemError | undefined {
  if (/^Syntax Error: Document contains more tha[tn] \d+ tokens/.test(message)) return tooLong(settings);
  return message === 'Maximum call stack size exceeded' ? tooDeep(settings) : undefined;
}

export function parseWithinLimits(query: string, settings: ServerSettings): DocumentNode {
  try {
    return parse(query, { maxTokens: settings.maxQueryTokens });
  } catch (error) {
    const { message, source, positions } = error as GraphQLError;
    throw (
      limitErrorFor({ message }, settings) ??
      new GraphQLError(message, { source, positions, extensions: { code: 'GRAPHQL_PARSE_FAILED' } })
    );
  }
}

/** The document's errors, or an empty list if it is valid and within the limits. */
export function faultsOf(schema: GraphQLSchema, document: DocumentNode, settings: ServerSettings): GraphQLError[] {
  try {
    new SizeCheck(document, settings).check();
    return validate(schema, document).map(
      ({ message, nodes }) => new GraphQLError(message, { nodes, extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }),
    );
  } catch (error) {
    const limit = error instanceof XylemError ? error : limitErrorFor(error as Error, settings);
    if (!limit) throw error;
    return [new GraphQLError(limit.message, { originalError: limit })];
  }
}

/** A selection set, with the names of the fragments that were spread on the way to it. */
interface Reached {
  set: SelectionSetNode;
  through: string[];
}

/**
 * Walks the document with its fragments expanded and its fields merged, and throws at the first limit that it exceeds.
 */
class SizeCheck {
  private readonly document: DocumentNode;
  private readonly settings: ServerSettings;
  private readonly fragments = new Map<string, FragmentDefinitionNode>();
  private readonly walked = new Set<unknown>();
  private readonly aliases = new Set<FieldNode>();
  private steps = 0;

  constructor(document: DocumentNode, settings: ServerSettings) {
    this.document = document;
    this.settings = settings;
    for (const definition of document.definitions)
      if (definition.kind === Kind.FRAGMENT_DEFINITION) this.fragments.set(definition.name.value, definition);
  }

  check(): void {
    // Walk unused fragments too, because they are validated as well.
    for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION]) {
      for (const definition of this.document.definitions) {
        if (definition.kind === kind && 'selectionSet' in definition && !this.walked.has(definition))
          this.walk([{ set: definition.selectionSet, through: [] }], 1, 1);
      }
    }
  }

  private walk(sets: Reached[], depth: number, weight: number): void {
    const { settings } = this;
    const fields = new Map<string, { count: number; isIntrospection: boolean; below: Reached[] }>();
    let spreads = 0;
    const collect = ({ set, through }: Reached, nesting: number): void => {
      if (Math.max(depth, nesting) > settings.maxQueryDepth) throw tooDeep(settings);
      for (const selection of set.selections) {
        if (selection.kind === Kind.INLINE_FRAGMENT) {
          this.spend(1);
          collect({ set: selection.selectionSet, through }, nesting + 1);
        } else if (selection.kind === Kind.FRAGMENT_SPREAD) {
          this.spend(++spreads);
          const name = selection.name.value;
          const fragment = this.fragments.get(name);
          // Leave unknown fragments and cycles for validation to report.
          if (!fragment || through.includes(name)) continue;
          this.walked.add(fragment);
          collect({ set: fragment.selectionSet, through: [...through, name] }, nesting + 1);
        } else {
          const key = (selection.alias ?? selection.name).value;
          const isIntrospection = ['__schema', '__type'].includes(selection.name.value);
          const field = fields.get(key) ?? { count: 0, isIntrospection, below: [] };
          fields.set(key, field);
          this.spend(weight + field.count++);
          if (selection.selectionSet) field.below.push({ set: selection.selectionSet, through });
          if (selection.alias && this.aliases.add(selection).size > settings.maxQueryAliases)
            throw exceeded(`the query has more than ${settings.maxQueryAliases} aliases (--max-query-aliases)`);
        }
      }
    };
    for (const reached of sets) collect(reached, 1);
    for (const { below, isIntrospection } of fields.values())
      if (below.length > 0) this.walk(below, depth + 1, isIntrospection ? INTROSPECTION_WEIGHT : weight);
  }

  private spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.settings.maxQueryTokens)
      throw tooLong(this.settings, ' once its fragments are spread and its repeated fields compared');
  }
}
