import type { Resolvers } from '../generated/types.ts';
import { diagrams } from './diagrams.ts';
import { rows } from './rows.ts';

export const reshape: Resolvers[] = [rows, diagrams];
