export type TransferTasks = Record<never, never>;
