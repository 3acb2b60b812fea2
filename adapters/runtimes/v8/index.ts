export { compileJavaScript } from './generated-scripts.js';
export { JavaScriptSampler, type JavaScriptSamplerOptions } from './sampler.js';
export { default as v8Plugin } from '../../formats/cpuprofile/plugin.js';
