/** JFR names classes and no files, so a frame is said to lie in the file of its top-level class. */
export function fileOfClass(className: string): string {
  return `${className.replace(/(?<=[^.])\$.*/s, '').replaceAll('.', '/')}.java`;
}
