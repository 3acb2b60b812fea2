export { default as pprofPlugin } from './plugin.js';
