import type { RequestHandler } from 'express';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { withStatus } from './error-replies.ts';

/**
 * Lets these methods through to an address's handlers, answers OPTIONS, and refuses the rest. It needs no key, because
 * the answer is the same whether or not anything is stored there.
 */
export function allowOnly(...methods: string[]): RequestHandler {
  const allowed = methods.join(', ');
  return ({ method }, response, next) => {
    if (methods.includes(method)) return next();
    response.set('Allow', allowed);
    if (method === 'OPTIONS') return void response.status(204).end();
    throw withStatus(405, new XylemError('BAD_USER_INPUT', `this address takes ${allowed}, and not ${method}`));
  };
}
