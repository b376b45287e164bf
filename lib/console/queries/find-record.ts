import type { Binding } from '../../storage/binding';
import { driverField } from '../../storage/dialects/dialect';
import type { RowShape } from '../../storage/rows/row-shape';
import { orNotFound } from '../http/problem';
import type { RequestContext } from '../request-context';

/** SQLSTATE class 22: the value does not fit the column's type, as 2^40 does not fit an integer key. */
export const isMisfit = (error: unknown): boolean => /^22...$/.test(String(driverField(error, 'code')));

/** An instance with only the key that the text spells. Enough digits read as Infinity, which SQL cannot say. */
export function stubOf({ key }: RowShape, text: string): object | undefined {
  const stub = key.stub(text);
  const isInfinite = (value: unknown): boolean => typeof value === 'number' && !Number.isFinite(value);
  return stub && !key.parameters(stub).some(isInfinite) ? stub : undefined;
}

/** The row with this id as text, unless it is soft-removed. */
export async function findRow(
  { rows }: RequestContext,
  shape: RowShape,
  id: string,
): Promise<object | undefined> {
  const { metadata, key } = shape;
  const stub = stubOf(shape, id);
  if (!stub) return undefined;
  try {
    const [row] = await rows.byKeys(shape, [key.of(stub) as string]);
    return row && !metadata.deleteDateColumn?.getEntityValue(row) ? row : undefined;
  } catch (error) {
    if (isMisfit(error)) return undefined;
    throw error;
  }
}

export async function findRecord(
  context: RequestContext,
  { shape, model }: Binding,
  id: string,
): Promise<object> {
  return orNotFound(model.name, id, await findRow(context, shape, id));
}
