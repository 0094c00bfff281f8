export const EXIT = {
  /** The request was refused, or at least one of the files or names that it was given failed. */
  failed: 1,
  /** The command line is wrong, and nothing was done. */
  usage: 2,
  /** The server or the store could not be reached, or refused the key. */
  unavailable: 3,
} as const;

export class CommandError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number = EXIT.failed, options?: ErrorOptions) {
    super(message, options);
    this.exitCode = exitCode;
  }
}

export const usageError = (message: string): CommandError => new CommandError(message, EXIT.usage);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : `${error}`);
