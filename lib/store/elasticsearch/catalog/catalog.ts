import pLimit from "p-limit";
import type { Config } from "@/lib/config/config";
import { isProblem, type Warning } from "@/lib/util/problem";
import { FIELD_ALIASES, aliasesWith } from "@/lib/event/field-aliases";
import { LINE_FIELDS, PATH_FIELDS } from "@/lib/formats/wrappers/document";
import { compileParseRules } from "@/lib/formats/pipeline/rules";
import { segment, whenAbsent, type ClusterClient } from "../connection/client";
import { SILENT_CALL, type Searcher } from "../connection/searcher";
import { ownDataset } from "../own/dataset";
import { checkFormat, dayOfIndex, eventsPattern, PATHS } from "../own/mapping";
import type { Dataset } from "../plan/dataset";
import { ALL, terms } from "../plan/dsl";
import { detectLayout, type DetectedLayout } from "../detect/detect";
import { familiesOf, type Family, type Resolved, type SkippedFamily } from "./families";
import { fetchMappings, type Mappings } from "../detect/layouts";
import { LayoutFields } from "../detect/layout-fields";

/** A family as it was last examined. One that Spoor wrote has datasets, and nothing detected. */
export interface DetectedFamily {
  family: Family;
  mappings: Mappings;
  detected: DetectedLayout[];
  datasets: Dataset[];
  at: number;
}

export interface LogIndices {
  examined: DetectedFamily[];
  skipped: SkippedFamily[];
  datasets: Dataset[];
  warnings: Warning[];
  at: number;
}

type Metas = Record<string, { mappings?: { _meta?: { spoor?: { format?: number } } } }>;

/** After this, the next question starts a fresh look at the cluster. After `STALE_MS` it also waits for it. */
const FRESH_MS = 5000;
const STALE_MS = 15_000;
/** A sample is taken again after this long, or at every look while it holds all that there is. */
const SAMPLE_TTL_MS = 5 * 60_000;
const MIN_REUSABLE_SAMPLE_SIZE = 150;
const DETECTION_CONCURRENCY = 4;
const NOTHING: Resolved = { indices: [], aliases: [], data_streams: [] };

/** Knows which indices hold logs and how to read them, and notices when that changes. */
export class Catalog {
  private latest: LogIndices | undefined;
  private looking: Promise<LogIndices> | undefined;
  private readonly rules: ReturnType<typeof compileParseRules>;

  constructor(
    private readonly connection: ClusterClient,
    private readonly searcher: Searcher,
    private readonly config: Config,
    private readonly writable: boolean,
  ) {
    this.rules = compileParseRules(config);
  }

  async inventory(): Promise<LogIndices> {
    const { latest } = this;
    const age = Date.now() - (latest?.at ?? 0);
    if (latest && age < FRESH_MS) return latest;
    const looking = (this.looking ??= this.look().finally(() => (this.looking = undefined)));
    if (!latest?.datasets.length || age >= STALE_MS) return looking;
    // The searches that follow will meet the same failure, and report it.
    looking.catch(() => undefined);
    return latest;
  }

  /** The open indices, aliases and data streams that the configured pattern stands for. */
  async resolve(timeoutMs?: number): Promise<Resolved> {
    const patterns = (this.config.index ?? "*").split(",").flatMap((pattern) => pattern.trim() || []);
    const ask = (names: string[]): Promise<Resolved> =>
      this.connection
        .request<Resolved>("GET", `/_resolve/index/${segment(names)}`, {
          query: { expand_wildcards: "open,closed" },
          timeoutMs,
        })
        .catch((error) => {
          // A name that is not there is no failure, but a 404 from something that is no cluster is.
          if (!isProblem(error) || error.code === "not_a_cluster") throw error;
          return whenAbsent(NOTHING)(error);
        });
    const all = await ask(patterns);
    if (all !== NOTHING || patterns.length === 1) return all;
    // Elasticsearch 8 gives nothing when one of the names is missing.
    const exclusions = patterns.filter((pattern) => pattern.startsWith("-"));
    const each = await Promise.all(
      patterns.filter((pattern) => !exclusions.includes(pattern)).map((pattern) => ask([pattern, ...exclusions])),
    );
    return {
      indices: each.flatMap((one) => one.indices),
      aliases: each.flatMap((one) => one.aliases),
      data_streams: each.flatMap((one) => one.data_streams),
    };
  }

  private async look(): Promise<LogIndices> {
    const { index, indexPrefix: prefix, indices: rules } = this.config;
    const resolved = await this.resolve();
    const { families, skipped } = familiesOf(resolved, rules, index !== undefined);
    const isOurs = (family: Family): boolean => family.indices.every((name) => dayOfIndex(prefix, name) !== undefined);
    const examined: DetectedFamily[] = [];
    const datasets: Dataset[] = [];
    const logs = families.filter(({ name }) => name !== `${prefix}-state`);
    const limit = pLimit(DETECTION_CONCURRENCY);
    const outcomes = await Promise.all(
      logs.map((family) => limit(() => this.examine(family).catch((error) => this.skip(family, error)))),
    );
    outcomes.forEach((outcome, i) => {
      // What this Spoor writes is searched by pattern, so that a new day's index is found at once.
      const written = this.writable && isOurs(logs[i]!);
      if ("family" in outcome) examined.push(outcome);
      if (written) return;
      if ("family" in outcome) datasets.push(...outcome.datasets);
      else skipped.push(outcome);
    });
    if (this.writable) datasets.push(ownDataset(`${prefix}-events`, [eventsPattern(prefix)]));
    const warnings = skipped.flatMap(({ name, reason, missed }) =>
      missed ? { code: "index_skipped", message: `${name} is left out: ${reason}.` } : [],
    );
    if (!datasets.length && !examined.length) warnings.push({ code: "no_indices", message: this.whyNothing() });
    return (this.latest = { examined, skipped, datasets, warnings, at: Date.now() });
  }

  private whyNothing(): string {
    const { label } = this.connection;
    const problem = this.config.index
      ? `No index of logs on ${label} matches “${this.config.index}”.`
      : `No index on ${label} looks like logs.`;
    return `${problem} Name the indices with --index, and check that this user may read them. spoor doctor lists what was skipped.`;
  }

  private skip({ name }: Family, error: unknown): SkippedFamily {
    if (!isProblem(error) || error.code === "newer_format") throw error;
    return { name, reason: error.message.replace(/\.$/, ""), missed: true };
  }

  private async examine(family: Family): Promise<DetectedFamily | SkippedFamily> {
    const { name, rule } = family;
    const { errorHash: hashField, ...named } = rule?.fields ?? {};
    const aliases = Object.keys(named).length ? aliasesWith(named) : FIELD_ALIASES;
    const before = this.latest?.examined.find(
      (one) => one.family.name === name && one.family.kind === family.kind && one.family.rule === rule,
    );
    const matters = (field: string): boolean => aliases.has(field) || [...LINE_FIELDS, ...PATH_FIELDS].includes(field);
    const mappings = await fetchMappings(this.connection, family, matters);
    const settled =
      before &&
      Date.now() - before.at < SAMPLE_TTL_MS &&
      before.detected.every(({ documents }) => documents.length >= MIN_REUSABLE_SAMPLE_SIZE);
    if (settled && before.mappings.digest === mappings.digest && (await this.hasNoNewKind(before))) return before;

    const examined: DetectedFamily = { family, mappings, detected: [], datasets: [], at: Date.now() };
    const rules = {
      ...this.rules,
      zone: rule?.tz ?? this.rules.zone,
      service: rule?.service,
      family: name,
      aliases,
      hashField,
    };
    for (const [i, layout] of mappings.layouts.entries()) {
      const id = `${family.kind} ${name} ${rule?.match ?? ""} ${i}`;
      const shape = new LayoutFields(layout, aliases);
      if (layout.fields.has(PATHS.words)) {
        await this.checkFormats(layout.targets);
        examined.datasets.push({
          ...ownDataset(name, layout.targets, layout.only ? terms("_index", layout.only) : ALL),
          id,
        });
      } else if (
        this.config.index ||
        rule ||
        (shape.withRole("time").length &&
          (shape.lines.length || shape.withRole("message", "level", "requestId", "path").length))
      ) {
        const detected = await detectLayout(this.searcher, { id, layout, rules, rule });
        examined.detected.push(detected);
        examined.datasets.push(
          ...detected.parts.flatMap(({ dataset, documents }) => (documents.length ? dataset : [])),
        );
      }
    }
    if (examined.datasets.length || examined.detected.some(({ parts }) => parts.length)) return examined;
    if (!mappings.layouts.length) return { name, reason: "none of its shards answers", missed: true };
    if (mappings.layouts.every(({ fields: columns }) => !columns.size)) return { name, reason: "it has no fields yet" };
    if (!examined.detected.length)
      return { name, reason: "it has no time and message that Spoor knows; name it with --index to read it" };
    return { name, reason: "no field holds a time; name one under indices in spoor.yaml", missed: true };
  }

  /** Parts with no documents are not searched, so the first document to come in one must be noticed. */
  private async hasNoNewKind({ detected }: DetectedFamily): Promise<boolean> {
    const empty = detected.flatMap(({ parts }) => parts.filter(({ documents }) => !documents.length));
    const probes = empty.map(({ dataset }) =>
      this.searcher.search(dataset, { query: dataset.scope, size: 0, track_total_hits: 1 }, SILENT_CALL),
    );
    return (await Promise.all(probes)).every(({ hits }) => !hits.total?.value);
  }

  private async checkFormats(targets: string[]): Promise<void> {
    const query = { filter_path: "*.mappings._meta", ignore_unavailable: true };
    const metas = await this.connection.request<Metas>("GET", `/${segment(targets)}/_mapping`, { query });
    for (const [index, { mappings }] of Object.entries(metas))
      checkFormat(`The index ${index}`, mappings?._meta?.spoor?.format ?? 0);
  }
}
