import type { Resolvers } from '../generated/types.ts';

export const reshape: Resolvers[] = [];
