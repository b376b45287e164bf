import { EntitySchema } from 'typeorm';
import { id, json, key, name } from './columns';

/** What holds, `resume`, `workDone` and live settings remember of one entity. Other classes have no such row. */
export interface StayRow {
  /** A digest of the subject. */
  id: string;
  subjectType: string;
  subjectId: string;
  /** `Stays`, as JSON. */
  stays: string;
}

export const staySchema = new EntitySchema<StayRow>({
  name: 'FlowchartStay',
  tableName: 'flowchart_stay',
  columns: { id: { ...id, primary: true }, subjectType: name, subjectId: key, stays: json },
});
