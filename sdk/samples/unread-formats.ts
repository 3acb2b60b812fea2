const unpack = (tool: string): string => `Unpack it first, with ${tool}.`;
const useSource =
  'It has too little left of the samples. Give the recording or the folded stacks that it was made from.';

/** By a pattern for a file's first bytes, each as one character. */
const formats: [start: RegExp, name: string, wayOut: string][] = [
  [/^\xfd7zXZ/, 'packed with xz', unpack('unxz')],
  [/^BZh[1-9]1AY&SY/, 'packed with bzip2', unpack('bunzip2')],
  [/^[^]{257}ustar/, 'a tar archive', unpack('tar -xf')],
  [/^7z\xbc\xaf/, 'a 7z archive', unpack('7z x')],
  [
    /^(\xef\xbb\xbf)?\s*<(\?xml|!doctype (html|svg)|html|svg)/i,
    'a picture or a page, such as a flame graph',
    useSource,
  ],
];

/** What to say of a file in a format that is known and not read. */
export function describeUnread(head: Uint8Array): string | undefined {
  const start = String.fromCharCode(...head.subarray(0, 512));
  const [, name, wayOut] = formats.find(([pattern]) => pattern.test(start)) ?? [];
  return name && `this file is ${name}. ${wayOut}`;
}
