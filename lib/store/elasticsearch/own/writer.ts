import { codeOf, messageOf, Problem } from "@/lib/util/problem";
import { DAY_MS } from "@/lib/time/units";
import type { AppendResult } from "../../store";
import type { ClusterClient } from "../connection/client";
import { ignoreNotFound } from "../connection/failures";
import type { Hit, Searcher } from "../connection/searcher";
import { sendBulk, splitBulkBody } from "./bulk";
import { numberDocuments, type DocumentBatch } from "./encoder";
import {
  ADDED_FIELDS,
  checkFormat,
  dayOfIndex,
  eventsPattern,
  INDEX_FORMAT,
  indexOfDay,
  propertiesOf,
  templateOf,
} from "./mapping";

type Heads = DocumentBatch["heads"];

const MAX_IDS_PER_SEARCH = 5000;

/** Writes events to Spoor's own daily indices, and to no others. */
export class Writer {
  private installed: Promise<void> | undefined;
  private sequence = 0;

  constructor(
    private readonly client: ClusterClient,
    private readonly searcher: Searcher,
    private readonly prefix: string,
  ) {}

  async append(batch: DocumentBatch): Promise<AppendResult> {
    const events = batch.heads;
    if (!events.length) return { stored: 0, duplicates: 0 };
    // The sequence numbers are taken before anything is awaited, so that batches keep the order in which they came.
    const first = Math.max(this.sequence + 1, Date.now() * 1000);
    this.sequence = first + events.length - 1;
    try {
      await (this.installed ??= this.installTemplate());
      const deletes = (await this.findMoved(events)).map(({ _index, _id }) => ({ delete: { _index, _id } }));
      if (deletes.length) await sendBulk(this.client, deletes);
      let duplicates = 0;
      for (const lines of splitBulkBody(numberDocuments(batch, first), batch.ends))
        duplicates += (await sendBulk(this.client, [lines])).filter(({ status }) => status === 409).length;
      return { stored: events.length - duplicates, duplicates };
    } catch (error) {
      // The cluster may come back empty, so the next batch checks the template again.
      this.installed = undefined;
      throw error;
    }
  }

  async refresh(): Promise<void> {
    await this.client.indices.refresh({ index: eventsPattern(this.prefix) });
  }

  /** Deletes the index of each day that had ended by this time. */
  async deleteBefore(time: number): Promise<void> {
    const { indices } = this.client;
    for (const { name } of (await indices.resolveIndex({ name: eventsPattern(this.prefix) })).indices) {
      const day = dayOfIndex(this.prefix, name);
      if (day !== undefined && day + DAY_MS <= time) await indices.delete({ index: name }).catch(ignoreNotFound);
    }
  }

  private async installTemplate(): Promise<void> {
    const { indices } = this.client;
    const template = templateOf(this.prefix);
    try {
      const found = await indices.getIndexTemplate({ name: template.name }).catch(ignoreNotFound);
      const { format = 0, addedFields = [] } = found?.index_templates[0]?.index_template._meta?.spoor ?? {};
      checkFormat(`The index template ${template.name}`, format);
      if (format === INDEX_FORMAT && ADDED_FIELDS.every((field) => addedFields.includes(field))) return;
      await indices.putIndexTemplate(template);
      // A template applies only to new indices. If today's cannot be updated, the new fields are found by parsing.
      const today = { index: indexOfDay(this.prefix, Date.now()), properties: propertiesOf(ADDED_FIELDS) };
      if (format === INDEX_FORMAT) await indices.putMapping(today).catch(() => undefined);
    } catch (error) {
      if (codeOf(error) !== "cluster_forbidden") throw error;
      const needs = `manage_index_templates, and create_index, write and maintenance on ${this.prefix}-*`;
      const cause = messageOf(error).replace(/ Reading needs .*/, "");
      throw new Problem("cluster_forbidden", `${cause} Loading logs into a cluster needs ${needs}.`, 502);
    }
  }

  /**
   * Stored copies of these events that have a different time, as when a file is loaded again with another `--tz`. They are
   * deleted, so that the new events are neither rejected as duplicates nor stored twice.
   */
  private async findMoved(events: Heads): Promise<Hit[]> {
    // A change of zone moves every line of a file, so it is enough to check each file's first line in the batch.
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
      // An index that is still starting cannot be searched, but it holds no copies either.
      const response = await this.searcher.search({ name: pattern, targets: [pattern] }, body).catch(() => undefined);
      const hasMoved = ({ _id = "", _source }: Hit) => Date.parse(String(_source?.["@timestamp"])) !== times.get(_id);
      moved.push(...(response?.hits.hits.filter(hasMoved) ?? []));
    }
    return moved;
  }
}
