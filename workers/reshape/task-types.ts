export type ReshapeTasks = Record<never, never>;
