import { Employee } from './entities';

const hire = (name: string, ...groups: string[]): Promise<Employee> =>
  Employee.create({ name, groups }).save();

type Staff = Record<'ann' | 'max' | 'mia' | 'fay' | 'leo' | 'dan' | 'dee' | 'dov', Employee>;

/** Stores the people of a made-up company. */
export async function hireStaff(): Promise<Staff> {
  return {
    ann: await hire('Ann'),
    max: await hire('Max', 'managers'),
    mia: await hire('Mia', 'managers'),
    fay: await hire('Fay', 'finance'),
    leo: await hire('Leo', 'legal'),
    dan: await hire('Dan', 'directors'),
    dee: await hire('Dee', 'directors'),
    dov: await hire('Dov', 'directors'),
  };
}
