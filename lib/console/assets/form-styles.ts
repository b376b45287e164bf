/** Buttons, controls and folded forms. */
export const FORM_STYLES = `
button, input, select, textarea { font: inherit; color: inherit; }
button, .button { display: inline-block; padding: 4px 12px; border: 1px solid var(--edge); border-radius: 7px; background: var(--surface); color: var(--text); font-size: 13px; font-weight: 500; line-height: 20px; text-decoration: none; cursor: pointer; }
:is(button, .button):hover { background: var(--sunken); }
:is(button, .button):is(.primary, .danger) { padding: 6px 14px; border-color: transparent; background: var(--accent); color: var(--on-accent); }
:is(button, .button).danger:not(:disabled) { background: var(--bad); }
:is(.primary, .danger):hover { filter: brightness(1.08); }
button:disabled { border-color: var(--border); background: var(--sunken); color: var(--muted); cursor: not-allowed; }
.buttons, .inline { display: flex; align-items: center; gap: 6px; }
.buttons { flex-wrap: wrap; }
.inline label { color: var(--muted); white-space: nowrap; }
input, select, textarea { padding: 6px 9px; border: 1px solid var(--edge); border-radius: 7px; background: var(--surface); outline-offset: 0; }
.inline input { min-width: 0; padding-block: 4px; }
textarea { display: block; resize: vertical; }
[aria-invalid] { border-color: var(--bad); outline-color: var(--bad); }
.filled { display: grid; grid-template-columns: minmax(0, 1fr); justify-items: start; gap: 12px; padding: 14px 16px; }
.field { width: 100%; max-width: 640px; margin: 0; padding: 0; border: 0; }
.field > :is(label, legend) { display: block; margin-bottom: 4px; padding: 0; font-size: 13px; font-weight: 500; }
.field > :is(input, select, textarea) { width: 100%; }
.field > .check { display: flex; align-items: center; gap: 8px; min-height: 24px; font-weight: 400; }
.check input { width: 16px; height: 16px; margin: 0; accent-color: var(--accent); }
.field:has(> .mono) { max-width: none; }
.hint { color: var(--muted); }
.hint, .field .error { margin-top: 3px; font-size: 12.5px; }
:not(header) + :is(.fold, .barred) { border-top: 1px solid var(--border); }
.fold > summary { display: flex; align-items: center; justify-content: space-between; gap: 12px; padding: 10px 16px; color: var(--accent); font-weight: 550; list-style: none; cursor: pointer; outline-offset: -3px; }
.fold > summary::-webkit-details-marker { display: none; }
.fold > summary:hover { background: var(--page); }
.fold > summary::after { content: ''; flex: none; width: 6px; height: 6px; border: solid var(--muted); border-width: 0 1.5px 1.5px 0; rotate: -45deg; }
.fold[open] > summary::after { rotate: 45deg; }
.fold > .filled { padding-top: 2px; }
.barred { padding: 10px 16px; }
.barred p { margin-top: 5px; color: var(--muted); font-size: 12.5px; white-space: pre-line; }
@media (pointer: coarse) {
  button, .button, .tabs a { padding-block: 8px; }
  input, select, textarea { font-size: 16px; }
}
`;
