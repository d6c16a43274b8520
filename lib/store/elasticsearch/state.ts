import { hash } from "node:crypto";
import type { estypes } from "@elastic/elasticsearch";
import type { Config } from "@/lib/config/config";
import { isProblem, Problem } from "@/lib/util/problem";
import { parseSavedItem, requireUndamaged, type DamagedItem, type SavedItem, type StateStore } from "@/lib/state/state";
import { ClusterClient } from "./connection/client";
import { ignoreNotFound, unavailable } from "./connection/failures";

interface StateDocument {
  kind: string;
  /** The same as `_id`, which cannot be sorted on. */
  key: string;
  /** The item, as JSON text. */
  saved: string;
}

const PAGE_SIZE = 1000;
/** An attempt fails only if another writer got in first, so this many writers can change one item at once. */
const MAX_UPDATE_ATTEMPTS = 50;

const keyOf = (kind: string, id: string): string => hash("sha256", JSON.stringify([kind, id]), "hex");

/** Keeps saved items in one index, so that several Spoor instances can share them. */
class ClusterState implements StateStore {
  private created: Promise<void> | undefined;

  constructor(
    private readonly client: ClusterClient,
    private readonly index: string,
  ) {}

  async get(kind: string, id: string): Promise<SavedItem | undefined> {
    const found = await this.read(kind, id);
    return found && requireUndamaged(this.itemOf(found));
  }

  async list(kind: string, after?: estypes.SortResults): Promise<(SavedItem | DamagedItem)[]> {
    const request = { index: this.index, query: { term: { kind } }, size: PAGE_SIZE, search_after: after };
    const response = await this.client
      .search<StateDocument>({ ...request, sort: [{ key: "asc" }] })
      .catch(ignoreNotFound);
    if (!response) {
      // The index may have been deleted. A plain write would then create it with a mapping that this search cannot use.
      this.created = undefined;
      return [];
    }
    const { _shards: shards, hits } = response;
    if (shards.successful !== shards.total) throw unavailable(`Some shards of ${this.index} did not answer.`);
    const rest = hits.hits.length < PAGE_SIZE ? [] : await this.list(kind, hits.hits.at(-1)!.sort);
    return [...hits.hits.map((hit) => this.itemOf(hit)), ...rest];
  }

  async put(kind: string, item: SavedItem): Promise<void> {
    await (this.created ??= this.createIndex());
    await this.write(kind, item);
  }

  async update(kind: string, id: string, change: (item: SavedItem) => SavedItem): Promise<SavedItem | undefined> {
    let changed: SavedItem | undefined;
    for (let attempt = 0; attempt < MAX_UPDATE_ATTEMPTS; attempt++) {
      const found = await this.read(kind, id);
      if (!found) return undefined;
      // If the response to a write is lost, the client sends the write again, and it conflicts with itself.
      if (changed && found._source?.saved === JSON.stringify(changed)) return changed;
      changed = change(requireUndamaged(this.itemOf(found)));
      try {
        await this.write(kind, changed, { if_seq_no: found._seq_no, if_primary_term: found._primary_term });
        return changed;
      } catch (error) {
        if (!isProblem(error) || error.details?.status !== 409) throw error;
      }
    }
    throw new Problem("conflict", "Too many people are changing this at once, so your change was not saved.", 409);
  }

  async delete(kind: string, id: string): Promise<boolean> {
    const deleting = this.client.delete({ index: this.index, id: keyOf(kind, id), refresh: true });
    return Boolean(await deleting.catch(ignoreNotFound));
  }

  private itemOf({ _id, _source }: estypes.SearchHit<StateDocument>): SavedItem | DamagedItem {
    return parseSavedItem(String(_source?.saved), `The field “saved” of ${this.index}/_doc/${_id}`);
  }

  private read(kind: string, id: string): Promise<estypes.GetResponse<StateDocument> | undefined> {
    return this.client.get<StateDocument>({ index: this.index, id: keyOf(kind, id) }).catch(ignoreNotFound);
  }

  private async write(kind: string, item: SavedItem, condition?: Partial<estypes.IndexRequest>): Promise<void> {
    const document: StateDocument = { kind, key: keyOf(kind, item.id), saved: JSON.stringify(item) };
    await this.client.index({ index: this.index, id: document.key, document, refresh: true, ...condition });
  }

  private async createIndex(): Promise<void> {
    try {
      await this.client.indices.create({
        index: this.index,
        settings: { auto_expand_replicas: "0-1" },
        mappings: { dynamic: false, properties: { kind: { type: "keyword" }, key: { type: "keyword" } } },
      });
    } catch (error) {
      if (isProblem(error) && error.details?.type === "resource_already_exists_exception") return;
      this.created = undefined;
      throw error;
    }
  }
}

export function openClusterState(config: Config): StateStore {
  return new ClusterState(new ClusterClient(config), `${config.indexPrefix}-state`);
}
