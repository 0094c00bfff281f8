// The requests of the XQuery view.

import { type Connection, type Operation, request, type Variables } from '../api/client.ts';
import { extensionsOf } from '../api/errors.ts';
import type { LocatedNode } from '../results/node-link.tsx';
import { PLAN_FIELDS, type PlanStep } from '../results/plan.tsx';
import { SCOPE_ARGUMENTS, SCOPE_VARIABLES } from '../results/scope.tsx';

export interface Item {
  type: string;
  /** These two are missing if the page's values were too large to fetch. */
  string?: string | null;
  json?: unknown;
  node: (LocatedNode & { document: { collection: string } }) | null;
}

interface XQueryResult {
  totalCount: number;
  /** It has one of these two. */
  items?: Omit<Connection<Item>, 'totalCount'>;
  serialized?: string;
  plan: PlanStep[];
  hints: string[];
}

/** A result, with the query that gave it and the GraphQL that asked for it. */
export type Outcome = XQueryResult & { query: string; operation: string };

const asking = (fields: string, moreVariables = ''): Operation<{ xquery: XQueryResult }> => `query XQuery(
  $query: String!, ${moreVariables}${SCOPE_VARIABLES}
) {
  xquery(query: $query, ${SCOPE_ARGUMENTS}) {
    totalCount
    ${fields}
    plan { ${PLAN_FIELDS} }
    hints
  }
}`;

const askingForItems = (fields: string): Operation<{ xquery: XQueryResult }> =>
  asking(
    `items(first: 25, after: $after) {
      nodes { ${fields} node { id oetid path parent { oetid } document { collection uri } } }
      pageInfo { hasNextPage endCursor }
    }`,
    '$after: String, ',
  );

export const CHECK_QUERY = `query ($text: String!, ${SCOPE_VARIABLES}) { checkXQuery(query: $text, ${SCOPE_ARGUMENTS}) }`;

export async function runQuery({ isSerialized, ...variables }: Variables, signal: AbortSignal): Promise<Outcome> {
  const send = async (operation: Operation<{ xquery: XQueryResult }>): Promise<Outcome> => ({
    ...(await request(operation, variables, signal)).xquery,
    query: variables.query as string,
    operation,
  });
  if (isSerialized) return send(asking('serialized'));
  try {
    return await send(askingForItems('type string json'));
  } catch (error) {
    // A page of whole documents can be more than a reply may hold.
    if (extensionsOf(error).code !== 'LIMIT_EXCEEDED' || !`${error}`.includes('--max-reply-bytes')) throw error;
    return send(askingForItems('type'));
  }
}
