import { columnsOf } from '../../../../core/field-storage.js';
import { postFields } from '../../../content/posts/fields.js';
import type { Origin } from '../records.js';
import { addOverwritten, type OverwrittenEdit } from '../report.js';
import type { StoreContext } from './context.js';

const REMEDY = "(--overwrite takes the source's)";
const API_NAMES: Record<string, string> = {
  ...Object.fromEntries(Object.entries(columnsOf(postFields)).map(([name, column]) => [column, name])),
  tagIds: 'tags',
  authorIds: 'authors',
};

/** The fields of one thing in which the source and a decision made here conflict, by how each was settled. */
export class Conflicts {
  /** The source's value replaces an edit. */
  readonly overwritten: string[] = [];
  /** The source would show what was hidden here. */
  readonly withheld: string[] = [];
  /** No baseline tells which side changed, so the stored value stays. */
  readonly undecided: string[] = [];

  add({ overwritten, undecided }: Conflicts): void {
    this.overwritten.push(...overwritten);
    this.undecided.push(...undecided);
  }

  report(context: StoreContext, origin: Origin, type: OverwrittenEdit['type'], name: string): void {
    if (this.overwritten.length > 0) {
      addOverwritten(context.report, { ...origin, type, name, fields: this.overwritten.map(apiName) });
    }
    const warn = (fields: string[], reason: string): void => {
      const detail = `${fields.map(apiName).join(', ')} of ${type} ${name}`;
      if (fields.length > 0) context.notify({ type: 'warning', origin, reason: `${reason} ${REMEDY}`, detail });
    };
    warn(this.withheld, 'Hidden here, so the status or visibility was kept');
    warn(this.undecided, 'Differs from the source and may have been edited here, so the value was kept');
  }
}

export function reportDeleted(context: StoreContext, origin: Origin, detail: string): void {
  context.notify({ type: 'skipped', origin, reason: 'Deleted here (--overwrite brings it back)', detail });
}

function apiName(column: string): string {
  return API_NAMES[column] ?? column.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}
