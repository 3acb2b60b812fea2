import { readFileSync } from 'node:fs';
import type { Target } from './target.js';

const endingSignals = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const;
/** A signal to the whole process group has reached the command too, which gets this long to act on it. */
const graceMilliseconds = 200;

/** Keeps the signals that would end this process from doing so, until the function returned is called. */
export function catchSignals(handle: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of endingSignals) process.on(signal, handle);
  return () => endingSignals.forEach((signal) => process.off(signal, handle));
}

/** Whether Ctrl-C on the terminal goes to this process's group, and so to the command. */
function isInForeground(): boolean {
  if (process.platform !== 'linux') return process.stdin.isTTY === true;
  const status = readFileSync('/proc/self/stat', 'utf8');
  const [, , group, , , foregroundGroup] = status.slice(status.lastIndexOf(')') + 2).split(' ');
  return group === foregroundGroup;
}

/** A handler that lets signals end the command in place of the recorder. */
export function relayTo(command: Target): (signal: NodeJS.Signals) => void {
  let typed = 0;
  return (signal) => {
    // Many programs take a second Ctrl-C as an order to skip their cleanup.
    if ((signal === 'SIGINT' || signal === 'SIGQUIT') && isInForeground() && typed++ === 0) return;
    setTimeout(() => command.signal(signal), graceMilliseconds).unref();
  };
}
