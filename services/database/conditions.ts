// The gateway checks a read's conditions, and refuses an upload early, by the same rules as a commit does.

export { checkConditions, isModifiedSince, versionTag } from '../../workers/tasks.ts';
