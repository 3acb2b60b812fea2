/** A JVM compiles the same code differently each time that it starts, so its shares vary more than a native program's. */
export const jvmDrift = 0.25;
