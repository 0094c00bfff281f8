import type { RequestHandler } from 'express';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { withStatus } from './error-replies.ts';

/**
 * Middleware that lets these methods through, answers OPTIONS, and refuses other methods. It needs no API key, because
 * its answer does not reveal whether anything is stored at the URL.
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
