export { default as sparkPlugin } from './plugin.js';
