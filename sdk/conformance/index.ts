export type { Check } from './check.js';
export { injectedCostCheck, type InjectedCost } from './injected-cost.js';
export { exporterChecks, reportChecks } from './outputs.js';
export { recorderChecks, type RecorderExample } from './recorders.js';
export { sampleSourceChecks, type SourceExample } from './sources.js';
export { symbolizerChecks, type SymbolizerExample } from './symbolizers.js';
export { tagPolicyChecks } from './tag-policies.js';
