import { Injectable } from '@nestjs/common';

/** The items of one list in a user's export. A long list is yielded a page of rows at a time. */
export type ExportSection = (userId: string) => AsyncIterable<object> | Promise<readonly object[]>;

/** A user's data that features keep outside the log. Entities and events need no section. */
@Injectable()
export class ExportSections {
  private readonly sections = new Map<string, ExportSection>();

  /** `name` is the list's key in the export. */
  register(name: string, section: ExportSection): void {
    this.sections.set(name, section);
  }

  all(): [name: string, section: ExportSection][] {
    return [...this.sections].sort(([left], [right]) => (left < right ? -1 : 1));
  }
}
