import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Theme } from '../controls/theme.js';
import { sameRef } from '../model/run.js';
import type { Scope } from '../model/scope.js';
import { views, viewsOf } from '../model/state.js';

const explained = [
  ['1 – 6', 'Choose the view'],
  ['0', 'The overview, where there are several plans'],
  ['[  ]', 'The level above or below'],
  ['← ↑ ↓ →', 'Move through the plan, table, code or flame graph'],
  ['Enter', 'Zoom the flame graph to the frame'],
  ['F', 'Show only the selection'],
  ['R', 'Choose a time range: arrows move it, Shift and arrows resize it'],
  ['/', 'Search'],
  ['Esc', 'Clear the selection, then each filter'],
  ['T', 'Light or dark'],
  ['?', 'This list'],
];

function focusOn(selector: string): HTMLElement | null {
  const element = document.querySelector<HTMLElement>(selector);
  element?.focus();
  return element;
}

function clearOne({ state, update }: Scope): void {
  if (state.selection) update({ selection: undefined });
  else if (state.search) update({ search: '' });
  else if (state.frame >= 0) update({ frame: -1 });
  else if (state.only) update({ only: undefined });
  else if (state.range) update({ range: undefined });
  else update({ thread: -1, query: -1 });
}

/** Returns whether the key meant anything. */
function press(key: string, scope: Scope, theme: Theme): boolean {
  const { run, state, update } = scope;
  const view = key === '0' ? 'overview' : views[Number(key) - 1];
  if (viewsOf(run).includes(view)) update({ view });
  else if (key === '[' || key === ']') {
    const level = run.listedLevels[run.listedLevels.indexOf(state.level) + (key === '[' ? -1 : 1)];
    update({ level: level ?? state.level });
  } else if (key === '/') {
    if (state.view !== 'flame') update({ view: 'table' });
    if (!focusOn('input[type=search]')) setTimeout(() => focusOn('input[type=search]'));
  } else if (key === 'f') update({ only: sameRef(state.only, state.selection) ? undefined : state.selection });
  else if (key === 'r') focusOn('.strip');
  else if (key === 't') theme.toggle();
  else if (key === 'escape') clearOne(scope);
  else return false;
  return true;
}

/** The page's keys, and the button that lists them. */
export function Shortcuts({ scope, theme }: { scope: Scope; theme: Theme }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const { key, target } = event;
      // Some layouts type brackets with AltGr, which reports as Control and Alt.
      const modified = event.metaKey || (event.ctrlKey !== event.altKey && key !== '[' && key !== ']');
      if (event.defaultPrevented || modified || dialog.current!.open) return;
      if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) {
        if (key === 'Escape' || key === 'Enter') focusOn('[data-keys]');
      } else if (key === '?') dialog.current!.showModal();
      else if (key.startsWith('Arrow')) {
        if (!(target as Element).closest('[data-keys], .strip')) {
          focusOn('[data-keys]')?.dispatchEvent(new KeyboardEvent('keydown', { key }));
          event.preventDefault();
        }
      } else if (press(key.toLowerCase(), scope, theme)) event.preventDefault();
    };
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  });
  return (
    <>
      <button class="icon" title="Keys" aria-label="Keys" onClick={() => dialog.current!.showModal()}>
        ?
      </button>
      <dialog ref={dialog} aria-label="Keys" onClick={() => dialog.current!.close()}>
        <h2>Keys</h2>
        <dl>
          {explained.map(([keys, meaning]) => [
            <dt>
              <kbd>{keys}</kbd>
            </dt>,
            <dd>{meaning}</dd>,
          ])}
        </dl>
      </dialog>
    </>
  );
}
