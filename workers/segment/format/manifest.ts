import type { Name } from '../../nodes/names.ts';
import type { ListEntry } from '../indexes/postings.ts';
import { addressOf } from './blocks.ts';
import type { ElementRules } from './word-rules.ts';

/**
 * The JSON block that is read first when a segment is opened. It tells where to find everything in the other blocks.
 */
export interface Manifest extends ElementRules {
  nodeCount: number;
  documentCount: number;
  textBytes: number;
  pathCount: number;
  names: Name[];
  /** The level table: one entry for each posting list. */
  lists: ListEntry[];
  /** The expanded names of the attributes that are an ID on at least one element. */
  idNames: number[];
  /** The version of the tokeniser that built the word index. Not set in format 1. */
  tokeniser?: number;
  /** A fence is the first key of a page. These are the first URIs of the pages of document records. */
  documentFences: string[];
  lastUri: string;
  /** The first key of each page of the value index. */
  valueFences: number[];
  /** The first term of each page of the word index. */
  termFences: string[];
}

export const manifestAddress = (segment: string): string => addressOf(segment, 'paths', 'levels');
export const pathTableAddress = (segment: string): string => addressOf(segment, 'paths', 'paths');
export const textAddress = (segment: string, page: number): string => addressOf(segment, 'nodes', `text-${page}`);
export const offsetsAddress = (segment: string, page: number): string => addressOf(segment, 'terms', `offsets-${page}`);
export const deltaAddress = (delta: string): string => addressOf(delta, 'nodes', 'delta');
