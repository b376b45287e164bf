export const TIME_FORMAT = { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' } as const;

/** All that pages do with JavaScript: they learn the reader's zone, and keep a notice from coming back on reload. */
export const SCRIPT = `(() => {
  const page = document.documentElement.dataset;
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const each = (selector, change) => document.querySelectorAll(selector).forEach(change);
  if (zone && zone !== page.zone) {
    document.cookie =
      'flowchart-zone=' + encodeURIComponent(zone) + '; path=' + (page.base || '/') + '; max-age=31536000; samesite=lax';
    each('time', (time) => {
      const format = { ...${JSON.stringify(TIME_FORMAT)}, year: 'year' in time.dataset ? 'numeric' : undefined };
      time.textContent = new Date(time.dateTime).toLocaleString('en-GB', format);
    });
    each('[data-zone-name]', (name) => (name.textContent = zone));
    each('input[name=zone]', (input) => (input.value = zone));
  }
  const address = new URL(page.here, location);
  if (address.href !== location.href.split('#')[0]) history.replaceState(null, '', address);
})();
`;
