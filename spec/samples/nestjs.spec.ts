import 'reflect-metadata';
import type { INestApplication } from '@nestjs/common';
import { createApp } from '../../samples/nestjs/create-app';
import { Notifier } from '../../samples/nestjs/notifier';

let app: INestApplication;
let url: string;

beforeAll(async () => {
  app = await createApp({ logger: false, abortOnError: false });
  await app.listen(0, '127.0.0.1');
  url = await app.getUrl();
});
afterAll(() => app.close());

/** With a body it is a POST. */
async function ask(name: string, path: string, body?: object) {
  const response = await fetch(url + path, {
    headers: { authorization: `Basic ${btoa(`${name}:`)}`, 'content-type': 'application/json' },
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
  const type = response.headers.get('content-type') ?? '';
  return {
    status: response.status,
    type,
    body: (type.includes('json') ? await response.json() : await response.text()) as any,
  };
}

test('ann submits, bob publishes in the console, and the worker tells the notifier', async () => {
  const announced = new Promise((resolve) =>
    jest.spyOn(app.get(Notifier), 'announce').mockImplementation(resolve),
  );
  const { id } = (await ask('ann', '/articles', { title: 'Tides <b>', text: 'In, then out.' })).body;
  expect((await ask('ann', `/articles/${id}/submit`, {})).body).toMatchObject({ processStatus: 'inReview' });

  expect((await ask('ann', '/flow/api/work')).body.items).toEqual([]);
  expect((await ask('bob', '/flow')).body).toContain('Tides &lt;b&gt;');
  const [item] = (await ask('bob', '/flow/api/work')).body.items;
  expect(await ask('bob', `/flow/api/work/${item.id}/claim`, {})).toMatchObject({ status: 200 });
  const [own] = (await ask('bob', '/articles/inbox')).body.items;
  expect([own.subject, own.owner]).toEqual([
    { class: 'Article', id, title: 'Tides <b>' },
    { class: 'Employee', id: 2, title: 'bob' },
  ]);
  const action = `/flow/api/records/Article/${id}/actions`;
  expect(await ask('bob', `${action}/reject`, { input: { reason: '' } })).toMatchObject({ status: 422 });
  expect(await ask('bob', `${action}/publish`, { note: 'Good' })).toMatchObject({ status: 200 });

  expect(await announced).toMatchObject({ id, title: 'Tides <b>' });
  expect((await ask('ann', `/articles/${id}/history`)).body).toEqual([
    expect.objectContaining({ action: null, to: 'draft', by: null }),
    expect.objectContaining({
      action: 'submit',
      to: 'inReview',
      by: { class: 'Employee', id: 1, title: 'ann' },
    }),
    expect.objectContaining({
      action: 'publish',
      to: 'published',
      by: { class: 'Employee', id: 2, title: 'bob' },
    }),
  ]);
});

test('a refusal is a 422 with its reasons, and an illegal move is a 409', async () => {
  const empty = (await ask('ann', '/articles', { title: 'Empty' })).body;
  expect(await ask('ann', `/articles/${empty.id}/submit`, {})).toMatchObject({
    status: 422,
    type: expect.stringContaining('application/problem+json'),
    body: { code: 'TRANSITION_REFUSED', reasons: [{ message: 'The article has no text' }] },
  });
  const { id } = (await ask('ann', '/articles', { title: 'Twice', text: 'Once more.' })).body;
  const both = await Promise.all([1, 2].map(() => ask('ann', `/articles/${id}/submit`, {})));
  expect(both.map(({ status }) => status).sort()).toEqual([200, 409]);
});

test('a stranger, a wrong body and an unknown article are turned down', async () => {
  expect(await ask('nobody', '/flow/api/work')).toMatchObject({ status: 401 });
  expect(await ask('ann', '/articles', { title: 7 })).toMatchObject({ status: 400 });
  expect(await ask('ann', '/articles/999/history')).toMatchObject({ status: 404 });
});
