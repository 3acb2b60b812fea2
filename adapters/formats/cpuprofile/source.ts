import type { SampleSource } from '../../../sdk/index.js';
import { decodeText } from '../../../sdk/text/decoding.js';

/** The `.cpuprofile` files of `node --cpu-prof`, Chrome and Deno, in the present layout and the older one. */
export const cpuProfileSource: SampleSource = {
  name: 'cpuprofile',
  recognise(head) {
    const text = decodeText(head);
    if (!/^\s*\{/.test(text) || /"traceEvents"|speedscope\.app|"preprocessedProfileVersion"/.test(text)) return 'no';
    if (/"nodes"\s*:\s*\[\s*\{[^]{0,400}"callFrame"|"head"\s*:\s*\{[^]{0,400}"(functionName|children)"/.test(text))
      return 'certain';
    return /"timeDeltas"\s*:|"samples"\s*:\s*\[\s*\d/.test(text) ? 'likely' : 'no';
  },
  async open(input, needs) {
    const [{ CallTree }, { CpuProfile }, { readMembers }] = await Promise.all([
      import('./call-tree.js'),
      import('./cpu-profile.js'),
      import('./json-members.js'),
    ]);
    return new CpuProfile(new CallTree(input.name, unwrapped(readMembers(input))), { lines: needs.lines });
  },
};

/** The DevTools protocol answers with the profile as a member. */
function* unwrapped(members: Iterable<[string, unknown]>): Generator<[string, unknown]> {
  for (const [name, value] of members) {
    if (['profile', 'result'].includes(name) && value instanceof Object) yield* unwrapped(Object.entries(value));
    else yield [name, value];
  }
}

/** The traces of Chrome's Performance panel and of Node, which may hold a profile for each thread. */
export const chromeTraceSource: SampleSource = {
  name: 'chrome-trace',
  recognise(head) {
    const text = decodeText(head);
    const isTrace = /^\s*\{/.test(text) ? /"traceEvents"\s*:/.test(text) : /^\s*\[\s*\{[^]*"ph"\s*:/.test(text);
    // DevTools puts its settings first, and those can be longer than the head.
    return isTrace || /^\s*\{\s*"metadata"\s*:\s*\{[^]*"DevTools"/.test(text) ? 'certain' : 'no';
  },
  open: async (input, needs) => (await import('./trace.js')).openTrace(input, needs),
};
