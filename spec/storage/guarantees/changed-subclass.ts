import { Complaint, db, Question, Request } from './mapped';
import { on } from './tickets';

describe.each([
  [Question, Complaint],
  [Request, Complaint],
  [Question, Request],
])('under single-table inheritance, a %p that becomes a %p', (before, after) => {
  async function changeClass({ id }: Request) {
    await db.dataSource.query(`UPDATE request SET kind = '${after.name}' WHERE id = ${id}`);
  }
  const statuses = async () => (await db.flow.jobs.list({})).items.map(({ status }) => status);

  it('is moved by its timer, as its new class, and its work ends', async () => {
    const request = await Object.assign(new before(), { processStatus: 'open' }).save();
    await changeClass(request);
    const classes: unknown[] = [];
    on.preprocess = (entity) => classes.push(entity.constructor);
    db.advance('1 day');
    await db.flow.jobs.runDue();
    expect([await statuses(), classes]).toEqual([['completed'], [after]]);
    const loaded = await Request.findOneByOrFail({ id: request.id });
    expect((await db.flow.history(loaded)).map(({ to }) => to)).toEqual(['open', 'done']);
    expect((await db.flow.work.list({ entity: loaded })).items).toEqual([]);
  });

  it('has its background hook run, as its new class', async () => {
    const request = await new before().save();
    await request.archiveAndSave();
    await changeClass(request);
    const classes: unknown[] = [];
    on.background = (entity) => classes.push(entity.constructor);
    await db.flow.jobs.runDue();
    expect([await statuses(), classes]).toEqual([['completed'], [after]]);
  });
});
