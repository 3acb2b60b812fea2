export { default as perfPlugin } from './plugin.js';
export { codeOfObject, type ObjectCodeOptions } from './symbols/object-code.js';
