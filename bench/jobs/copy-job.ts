import type { DataSource } from 'typeorm';

const DIGITS = `(${Array.from({ length: 10 }, (_, digit) => `SELECT ${digit} AS d`).join(' UNION ALL ')})`;
const PAGE = 100_000;

export interface Copies {
  /** The first and the last subject id. */
  readonly from: number;
  readonly to: number;
  readonly finished?: boolean;
}

/** Fills the job table with copies of the job of subject 1, far sooner than saving each subject would. */
export async function copyJob(dataSource: DataSource, { from, to, finished }: Copies): Promise<void> {
  const quote = (name: string): string => dataSource.driver.escape(name);
  const same = ['kind', 'route', 'name', 'subjectType', 'runAt', 'attempts', 'createdAt'];
  const columns = {
    ...Object.fromEntries(same.map((name) => [name, quote(name)])),
    id: "CONCAT('ffffffff-0000-7000-8000-', 100000000000 + n)",
    subjectId: "CONCAT('', n)",
    ...(finished
      ? { status: "'completed'", finishedAt: quote('runAt') }
      : { status: 'status', tag: 'tag', wakeAt: quote('runAt'), payload: 'payload' }),
  };
  const places = [1, 10, 100, 1_000, 10_000];
  for (let start = from; start <= to; start += PAGE) {
    const numbers = `SELECT ${start} + ${places.map((place) => `p${place}.d * ${place}`).join(' + ')} AS n
      FROM ${places.map((place) => `${DIGITS} p${place}`).join(', ')}`;
    await dataSource.query(
      `INSERT INTO flowchart_job (${Object.keys(columns).map(quote).join(', ')})
       SELECT ${Object.values(columns).join(', ')}
       FROM (SELECT * FROM flowchart_job ORDER BY id LIMIT 1) original, (${numbers}) numbers
       WHERE n <= ${to} ORDER BY n`,
    );
  }
}
