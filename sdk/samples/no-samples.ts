import type { Profile } from './profile.js';

/** What to say of an empty report. More time is no cure for a file whose events are all of other kinds. */
export function whyNoSamples({ facts: { skipped = [] }, tables }: Profile): string {
  if (tables.locations.length > 0 || (skipped.length === 0 && tables.events.length > 0)) {
    return 'There are no samples to report. Record for longer or at a higher rate, or filter less.';
  }
  const examples = skipped.slice(0, 3).map(({ name }) => name);
  const others = `It has other kinds of event, such as ${examples.join(', ')}, which \`tailorprof info\` lists.`;
  return `There are no samples of a kind that tailorprof reads in this file. ${skipped.length > 0 ? others : ''}`.trim();
}
