export const TIME_FORMAT = { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' } as const;

/** How often a visible page asks whether work has come, in milliseconds. */
const POLL_EVERY = 20_000;

/** All that pages do with JavaScript. They work without it. */
export const SCRIPT = `(() => {
  const { dataset: page, lang } = document.documentElement;
  const each = (selector, change) => document.querySelectorAll(selector).forEach(change);

  // The server learns the reader's zone from a cookie, and this page is put right meanwhile.
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (zone && zone !== page.zone) {
    const cookie = 'flowchart-zone=' + encodeURIComponent(zone);
    const wasKnown = document.cookie.includes(cookie);
    document.cookie = cookie + '; path=' + (page.base || '/') + '; max-age=31536000; samesite=lax';
    if ('needsZone' in page) {
      if (!wasKnown && document.cookie.includes(cookie)) location.reload();
    } else {
      each('time', (time) => {
        const format = { ...${JSON.stringify(TIME_FORMAT)}, year: 'year' in time.dataset ? 'numeric' : undefined };
        time.textContent = new Date(time.dateTime).toLocaleString(lang, format);
      });
      each('[data-zone-name]', (name) => (name.textContent = zone));
      each('input[name=zone]', (input) => (input.value = zone));
    }
  }

  // A notice must not come back on a reload.
  const address = new URL(page.here + location.hash, location);
  if (address.href !== location.href) history.replaceState(null, '', address);

  // A post from a page that the Back button restored is a new one.
  addEventListener('pageshow', ({ persisted }) => {
    const key = crypto.getRandomValues(new Uint32Array(4)).join('-');
    if (persisted) each('input[name=once]', (input) => (input.value = key));
  });

  // The browser's own message for half a date vanishes after a moment, so it is kept at the field.
  each('input[type^=date][aria-describedby]', (input) => {
    const error = Object.assign(document.createElement('p'), { className: 'error' });
    input.addEventListener('invalid', () => {
      error.textContent = input.validationMessage;
      input.setAttribute('aria-invalid', 'true');
      document.getElementById(input.getAttribute('aria-describedby')).append(error);
    });
  });

  each('[data-tick-all]', (button) => {
    button.hidden = false;
    button.addEventListener('click', () => {
      const checked = document.querySelector('input[name=items]:not(:checked)') !== null;
      each('input[name=items]', (box) => (box.checked = checked));
    });
  });

  each('[data-poll]', ({ dataset, firstElementChild: link }) => {
    async function poll() {
      if (document.hidden || !link.hidden) return;
      const answer = await fetch(dataset.poll).then((response) => response.json()).catch(() => ({}));
      link.hidden = !answer.count;
    }
    setInterval(poll, ${POLL_EVERY});
    document.addEventListener('visibilitychange', poll);
  });
})();
`;
