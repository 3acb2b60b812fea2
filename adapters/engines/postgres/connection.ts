import { hostname, networkInterfaces } from 'node:os';
import { basename } from 'node:path';

/** How a client will connect, as far as its command line says. */
export interface Connection {
  /** Added to the environment. */
  variables: Record<string, string>;
  /** A database's name, a connection string or a URI. */
  database?: string;
}

const variableOfFlag: Record<string, string> = {
  '-h': 'PGHOST',
  '--host': 'PGHOST',
  '-p': 'PGPORT',
  '--port': 'PGPORT',
  '-U': 'PGUSER',
  '--username': 'PGUSER',
};
/** The one-letter flags that take a value, of the clients whose other arguments name the database. */
const flagsWithValue: Record<string, string> = {
  psql: 'cdfFhLopPRTUv',
  pgbench: 'bcDfFhIjLMpPRstTU',
  pg_dump: 'deEfFhjnNpStTUZ',
};
const longFlagsWithValue = /^--(host|port|username|dbname|command|file|set|variable|output|time|client|jobs|protocol)$/;
const connectionString = /^(postgres(ql)?:\/\/|\s*(host|hostaddr|port|dbname|user|service)\s*=)/;

export function connectionOf([program, ...args]: readonly string[]): Connection {
  const letters = Object.hasOwn(flagsWithValue, basename(program)) ? flagsWithValue[basename(program)] : undefined;
  if (letters === undefined) return { variables: {}, database: args.find((arg) => connectionString.test(arg)) };
  const shortFlag = new RegExp(`^-[^-${letters}]*([${letters}])(.*)$`, 's');
  const values = new Map<string, string>();
  const plain: string[] = [];
  for (let index = 0; index < args.length; index++) {
    const [, letter, attached] = shortFlag.exec(args[index]) ?? [];
    const [, long, assigned] = /^(--[^=]+)(?:=(.*))?$/s.exec(args[index]) ?? [];
    if (letter) values.set(`-${letter}`, attached || args[++index]);
    else if (longFlagsWithValue.test(long)) values.set(long, assigned ?? args[++index]);
    else if (!args[index].startsWith('-')) plain.push(args[index]);
  }
  const variables: Record<string, string> = plain[1] === undefined ? {} : { PGUSER: plain[1] };
  for (const [flag, value] of values) if (flag in variableOfFlag) variables[variableOfFlag[flag]] = value;
  return { variables, database: values.get('-d') ?? values.get('--dbname') ?? plain[0] };
}

/** The hosts of a connection that are not this machine. No name is looked up. */
export function remoteHosts({ variables, database = '' }: Connection): string[] {
  const inString = /(?:^|[\s?&])host(?:addr)?\s*=\s*'?([^\s'&]+)/.exec(database)?.[1];
  const inUri = /^postgres(?:ql)?:\/\/(?:[^@/]*@)?([^/?]+)/.exec(database)?.[1].replace(/:\d*(?=,|$)|[[\]]/g, '');
  const hosts = inString ?? (inUri || (process.env.PGHOSTADDR ?? variables.PGHOST ?? process.env.PGHOST ?? ''));
  const addresses = Object.values(networkInterfaces()).flatMap((list = []) => list.map(({ address }) => address));
  const isLocal = (host: string): boolean =>
    /^($|[/@]|%2f|127\.\d|localhost$)/i.test(host) || host === hostname() || addresses.includes(host);
  return hosts.split(',').filter((host) => !isLocal(host));
}
