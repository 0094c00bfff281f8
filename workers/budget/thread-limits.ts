import { workerData } from 'piscina';
import { DEFAULT_LIMITS, type Limits } from '../protocol/limits.ts';

/**
 * The limits that this worker was started with. The XPath and search parsers read them from here, so that no caller can
 * forget to pass them.
 */
export const THREAD_LIMITS: Limits = (workerData as { limits?: Limits } | undefined)?.limits ?? DEFAULT_LIMITS;
