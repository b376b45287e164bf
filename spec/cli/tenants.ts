import type { Project } from './project';

const SECOND = ['--tenant', '2', '-d', '../js/tenants.js'];

export function specifyTenants({ succeed, json, start }: Project) {
  it("lists, counts and reports one tenant's work", async () => {
    expect(await json('work', ...SECOND)).toMatchObject({ items: [{ subject: 'Order:21' }] });
    expect(await json('work', 'counts', '--by', 'delegate', ...SECOND)).toMatchObject([{ open: 1 }]);
    expect(await json('work', 'report', ...SECOND)).toMatchObject({ completed: 1 });
  });

  it("lists one tenant's jobs and runs, and launches a run for it", async () => {
    expect(await json('jobs', '--kind', 'timer', ...SECOND)).toMatchObject({
      items: [{ subject: { id: '21' } }],
    });
    expect(await json('runs', ...SECOND)).toMatchObject({ items: [{ tenant: '2' }] });
    expect(await json('runs', 'launch', 'refund', ...SECOND)).toMatchObject({ tenant: '2' });
  });

  it("serves a console with one tenant's records", async () => {
    const server = start(['console', '--json', ...SECOND]);
    try {
      await server.reach(() => server.printed.stdout.endsWith('\n'));
      const { url } = JSON.parse(server.printed.stdout);
      const cookie = (await fetch(url, { redirect: 'manual' })).headers.getSetCookie()[0]!.split(';')[0]!;
      const get = async (path: string) => (await fetch(new URL(path, url), { headers: { cookie } })).json();
      expect(await get('/api/records/Order')).toMatchObject({ items: [{ id: 21 }, { id: 22 }, { id: 23 }] });
      expect(await get('/api/records/Order/11')).toMatchObject({ status: 404 });
      expect(await get('/api/sla')).toMatchObject({ completed: 1, stays: [{ count: 1 }] });
    } finally {
      server.child.kill('SIGINT');
      await server.ended;
    }
  });

  it("reconciles, exports and counts one tenant's rows", async () => {
    expect(await json('reconcile', ...SECOND)).toEqual({ opened: 1, scheduled: 1, cancelled: 0 });
    expect((await succeed('export', ...SECOND)).match(/^\d+,\w+/gm)).toEqual([
      '21,open',
      '22,open',
      '22,closed',
    ]);
    expect(await succeed('diagram', 'Order', '--counts', ...SECOND)).toMatch(/open\W+2\b/);
  });
}
