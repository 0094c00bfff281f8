import type { Resolvers } from '../generated/types.ts';
import { collections } from './collections.ts';
import { documents } from './documents.ts';
import { edits } from './edits.ts';
import { history } from './history.ts';
import { nodes } from './nodes.ts';
import { queries } from './queries.ts';
import { reshape } from './reshape.ts';
import { scalars } from './scalars.ts';
import { schemas } from './schemas.ts';
import { search } from './search.ts';

export const RESOLVERS: Resolvers[] = [
  scalars,
  collections,
  documents,
  queries,
  nodes,
  search,
  schemas,
  edits,
  history,
  ...reshape,
];
