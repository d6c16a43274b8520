import { stringify } from "csv-stringify/sync";
import type { LogEvent, Scalar } from "@/lib/event/event";
import { valuesOf } from "@/lib/event/fields";
import { wholeView } from "@/lib/event/view";
import { fieldNamed } from "@/lib/query/field-names";
import type { StoreReader } from "@/lib/store/reader";
import type { Page, Selection } from "@/lib/store/store";
import type { Warning } from "@/lib/util/problem";
import { orderOf } from "./search";

export interface ExportOptions {
  format: "csv" | "ndjson";
  /** The columns of a CSV file. NDJSON always has every field. */
  columns: string[];
  sort?: string;
}

interface Writer {
  type: string;
  header: string;
  rows(events: LogEvent[]): string;
  footer(warnings: Warning[]): string;
}

const PAGE_SIZE = 2000;

/** Prevents CSV injection: a spreadsheet runs a cell that begins with `=`, `+`, `-` or `@`, unless it is a number. */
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
      header: "",
      rows: (events) => events.map((event) => `${JSON.stringify(wholeView(event))}\n`).join(""),
      footer: (warnings) => `${JSON.stringify({ warnings })}\n`,
    };
  }
  return {
    type: "text/csv; charset=utf-8",
    // The byte order mark tells Excel that this is UTF-8.
    header: `\ufeff${csv([columns])}`,
    rows: (events) => csv(events.map((event) => columns.map((column) => cellOf(event, column)))),
    footer: (warnings) => csv([[`# Warning: ${warnings.map(({ message }) => message).join(" ")}`]]),
  };
}

/**
 * Streams the whole selection, reading a page at a time as the client consumes it. The first page is read before the
 * response begins, so that a bad query gives an error and not a broken file. Any warnings are the file's last line.
 */
export async function exportEvents(reader: StoreReader, selection: Selection, options: ExportOptions) {
  const writer = writerFor(options);
  const request = { ...selection, ...orderOf(options.sort), limit: PAGE_SIZE };
  let page: Page | undefined = await reader.page({ ...request, count: true });
  let cursor: string | undefined;
  const total = page.total ?? 0;
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => (writer.header ? controller.enqueue(Buffer.from(writer.header)) : undefined),
    async pull(controller) {
      const { events, nextCursor } = page ?? (await reader.page({ ...request, cursor }));
      [page, cursor] = [undefined, nextCursor];
      const footer = !cursor && reader.warnings.length ? writer.footer(reader.warnings) : "";
      controller.enqueue(Buffer.from(writer.rows(events) + footer));
      if (!cursor) controller.close();
    },
  });
  return { total, type: writer.type, body };
}
