import { InputError } from '../errors.js';

/** How a process ended. */
export interface Ending {
  /** As a shell gives it: 128 plus the signal's number for a process that was killed. */
  status: number;
  signal?: string;
}

/** A command that has been started. */
export interface Target {
  readonly ended: Promise<Ending>;
  /** Does nothing once the command has ended, when its id may be another's. */
  signal(signal: NodeJS.Signals): void;
}

/** A failure that knows the command's exit status. As in a shell, that is 126 or 127 if it could not be started. */
export class RecordingError extends InputError {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}
