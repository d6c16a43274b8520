import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import type { AppendResult } from "../../store";
import { segment, whenAbsent, type ClusterClient } from "../connection/client";
import { SILENT_CALL, type Hit, type Searcher } from "../connection/searcher";
import { splitBulkBody, sendBulk } from "./bulk";
import { checkFormat, DAY_MS, dayOfIndex, eventsPattern, INDEX_FORMAT, templateOf } from "./mapping";
import { numberDocuments, type DocumentBatch } from "./encoder";

type Heads = DocumentBatch["heads"];

interface Templates {
  index_templates: { index_template: { _meta?: { spoor?: { format?: number } } } }[];
}

const MAX_IDS_PER_SEARCH = 5000;

/** Writes events to Spoor's own daily indices, and to no others. */
export class Writer {
  private installed: Promise<void> | undefined;
  private sequence = 0;

  constructor(
    private readonly connection: ClusterClient,
    private readonly searcher: Searcher,
    private readonly prefix: string,
  ) {}

  async append(packed: DocumentBatch): Promise<AppendResult> {
    const events = packed.heads;
    if (!events.length) return { stored: 0, duplicates: 0 };
    // Taken before anything is awaited, so that batches keep the order in which they came.
    const first = Math.max(this.sequence + 1, Date.now() * 1000);
    this.sequence = first + events.length - 1;
    try {
      await (this.installed ??= this.installTemplate());
      await this.deleteCopies(await this.findMoved(events));
      const statuses = await sendBulk(this.connection, splitBulkBody(numberDocuments(packed, first), packed.ends));
      const duplicates = statuses.filter((status) => status === 409).length;
      return { stored: events.length - duplicates, duplicates };
    } catch (error) {
      // The cluster may come back as a new one.
      this.installed = undefined;
      throw error;
    }
  }

  async refresh(): Promise<void> {
    await this.connection.request("POST", `/${segment([eventsPattern(this.prefix)])}/_refresh`);
  }

  /** Deletes the days that ended by this time. */
  async deleteBefore(time: number): Promise<void> {
    const path = `/_resolve/index/${segment([eventsPattern(this.prefix)])}`;
    const { indices } = await this.connection.request<{ indices: { name: string }[] }>("GET", path);
    for (const { name } of indices) {
      const day = dayOfIndex(this.prefix, name);
      if (day !== undefined && day + DAY_MS <= time)
        await this.connection.request("DELETE", `/${segment([name])}`).catch(whenAbsent({}));
    }
  }

  private async installTemplate(): Promise<void> {
    const name = `${this.prefix}-events`;
    const path = `/_index_template/${name}`;
    try {
      const found = await this.connection.request<Templates>("GET", path).catch(whenAbsent(undefined));
      const format = found?.index_templates[0]?.index_template._meta?.spoor?.format ?? 0;
      checkFormat(`The index template ${name}`, format);
      if (format < INDEX_FORMAT) await this.connection.request("PUT", path, { body: templateOf(this.prefix) });
    } catch (error) {
      if (codeOf(error) !== "cluster_forbidden") throw error;
      const needs = `manage_index_templates, and create_index, write and maintenance on ${this.prefix}-*`;
      const cause = messageOf(error).replace(/ Reading needs .*/, "");
      throw new Problem("cluster_forbidden", `${cause} Loading logs into a cluster needs ${needs}.`, 502);
    }
  }

  private async deleteCopies(copies: Hit[]): Promise<void> {
    const lines = copies.map(({ _index, _id }) => `${JSON.stringify({ delete: { _index, _id } })}\n`);
    if (lines.length) await sendBulk(this.connection, [lines.join("")]);
  }

  /** The stored copies whose time has changed, as when a file is loaded again in another zone. */
  private async findMoved(events: Heads): Promise<Hit[]> {
    // A zone moves a whole file, so each file's first line in the batch speaks for the rest.
    const firsts = new Map(events.toReversed().map((event) => [event.stream, event]));
    return (await this.lookUpMoved([...firsts.values()])).length ? this.lookUpMoved(events) : [];
  }

  private async lookUpMoved(events: Heads): Promise<Hit[]> {
    const pattern = eventsPattern(this.prefix);
    const moved: Hit[] = [];
    for (let from = 0; from < events.length; from += MAX_IDS_PER_SEARCH) {
      const times = new Map(
        events.slice(from, from + MAX_IDS_PER_SEARCH).map(({ id, time }) => [id, Math.floor(time)]),
      );
      const body = { query: { ids: { values: [...times.keys()] } }, size: times.size * 2, _source: ["@timestamp"] };
      // An index that is just starting cannot be searched, and has no copies either.
      const answer = await this.searcher
        .search({ name: pattern, targets: [pattern] }, body, SILENT_CALL)
        .catch(() => undefined);
      moved.push(
        ...(answer?.hits.hits ?? []).filter(
          (hit) => Date.parse(String(hit._source?.["@timestamp"])) !== times.get(hit._id),
        ),
      );
    }
    return moved;
  }
}
