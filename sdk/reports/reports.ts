import { everything } from '../attribution/needs.js';
import type { Report } from '../plugins/outputs.js';

const formats = ['text', 'json', 'csv'];

/** The first report that has a format is its default view. */
export const reports: readonly Report[] = [
  {
    name: 'table',
    description: "a level's components, the costliest first",
    formats,
    render: async (analysis, request) => (await import('./table.js')).renderTable(analysis, request),
  },
  {
    name: 'plan',
    description: 'the tree of components, with the share of each and of its subtree',
    formats,
    render: async (analysis, request) => (await import('./plan/plan.js')).renderPlan(analysis, request),
  },
  {
    name: 'code',
    description: 'IR or generated source, with the share and owner of each line and the sums of blocks',
    formats,
    needs: { symbols: true, lines: true },
    render: async (analysis, request) => (await import('./code.js')).renderCode(analysis, request),
  },
  {
    name: 'timeline',
    description: "the activity of a level's components over time",
    formats,
    render: async (analysis, request) => (await import('./timeline/timeline.js')).renderTimeline(analysis, request),
  },
  {
    name: 'memory',
    description: 'the data addresses of each component over time, by region',
    formats,
    needs: { registers: ['*'] },
    render: async (analysis, request) => (await import('./memory/memory.js')).renderMemory(analysis, request),
  },
  {
    name: 'page',
    description: 'all views in one file, to explore in a browser',
    formats: ['html'],
    needs: everything,
    render: async (analysis, request) => (await import('./html/page.js')).renderPage(analysis, request),
  },
  {
    name: 'overview',
    description: 'the plans by elapsed time, with their runs and hottest operators, and the work outside them',
    formats: [...formats, 'html'],
    needs: everything,
    render: async (analysis, request) =>
      (await import('./overview/render-overview.js')).renderOverview(analysis, request),
  },
];
