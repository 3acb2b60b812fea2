// For engines that bring a library or a Python hook of their own
export { buildLibrary, type NativeLibrary } from '../../../native/toolchain.js';
export { PythonHook, type PythonFact } from '../python/python-hook.js';
export type { NativeEngine, StackFrame, StackSample, Tagger } from './native-engine.js';
