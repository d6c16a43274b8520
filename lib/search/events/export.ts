import { stringify } from "csv-stringify/sync";
import type { LogEvent, Scalar } from "@/lib/event/event";
import { valuesOf } from "@/lib/event/fields";
import type { Warning } from "@/lib/util/problem";
import { wholeView } from "@/lib/event/view";
import { fieldNamed } from "@/lib/query/field-names";
import type { StoreReader } from "@/lib/store/reader";
import type { Page, Selection } from "@/lib/store/store";
import { orderOf } from "./search";

export interface ExportOptions {
  format: "csv" | "ndjson";
  /** For CSV. NDJSON has every field. */
  columns: string[];
  sort?: string;
}

export interface Export {
  total: number;
  type: string;
  body: ReadableStream<Uint8Array>;
}

interface Writer {
  type: string;
  head: string;
  rows(events: LogEvent[]): string;
  note(warnings: Warning[]): string;
}

const PAGE_SIZE = 2000;

/** A spreadsheet runs a cell that begins with one of these, unless it is a plain number. */
function escapeFormula(cell: string): string {
  return /^[\s\p{Cf}]*[=+\-@＝＋－＠]|^[\t\r]/u.test(cell) && !/^-\d+(?:\.\d+)?$/.test(cell) ? `'${cell}` : cell;
}

function csv(rows: Scalar[][]): string {
  // Quoting keeps a cell whole in a spreadsheet that also splits at semicolons or tabs.
  const cells = rows.map((row) => row.map((cell) => escapeFormula(String(cell))));
  return stringify(cells, { record_delimiter: "windows", quoted_match: /[\r\n;\t]/ });
}

function cellOf(event: LogEvent, column: string): Scalar {
  const field = fieldNamed(column);
  if (field === "time") return new Date(event.time).toISOString();
  const values = valuesOf(event, field);
  return values.length > 1 ? JSON.stringify(values) : (values[0] ?? "");
}

function writerFor({ format, columns }: ExportOptions): Writer {
  if (format === "ndjson") {
    return {
      type: "application/x-ndjson",
      head: "",
      rows: (events) => events.map((event) => `${JSON.stringify(wholeView(event))}\n`).join(""),
      note: (warnings) => `${JSON.stringify({ warnings })}\n`,
    };
  }
  return {
    type: "text/csv; charset=utf-8",
    // The byte order mark tells Excel that this is UTF-8.
    head: `\ufeff${csv([columns])}`,
    rows: (events) => csv(events.map((event) => columns.map((column) => cellOf(event, column)))),
    note: (warnings) => csv([[`# Warning: ${warnings.map(({ message }) => message).join(" ")}`]]),
  };
}

/**
 * The whole selection, read a page at a time as the receiver takes it. The first page is read at once, so that
 * a bad query is an error and not a broken file. Warnings make the last line, so that the file says what it lacks.
 */
export async function exportEvents(reader: StoreReader, selection: Selection, options: ExportOptions): Promise<Export> {
  const writer = writerFor(options);
  const request = { ...selection, ...orderOf(options.sort), limit: PAGE_SIZE };
  let page: Page | undefined = await reader.page({ ...request, count: true });
  let cursor: string | undefined;
  const total = page.total ?? 0;
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => (writer.head ? controller.enqueue(Buffer.from(writer.head)) : undefined),
    async pull(controller) {
      const { events, nextCursor } = page ?? (await reader.page({ ...request, cursor }));
      [page, cursor] = [undefined, nextCursor];
      const note = !cursor && reader.warnings.length ? writer.note(reader.warnings) : "";
      controller.enqueue(Buffer.from(writer.rows(events) + note));
      if (!cursor) controller.close();
    },
  });
  return { total, type: writer.type, body };
}
