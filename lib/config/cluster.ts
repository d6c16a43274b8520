import { z } from "zod";
import { FIELD_ROLES } from "@/lib/event/field-aliases";
import { durationUnit, httpUrl, period, setting, textList, zone } from "./setting";

const text = () => z.string().min(1).optional();
const SCAN_HINT = "use a whole number, 1000 or more";

/** What to believe of some indices in place of what was detected. */
const INDEX_RULE = z.strictObject({
  /** An index, alias or data stream; `*` stands for anything. */
  match: z.string().min(1),
  skip: z.boolean().optional(),
  fields: z.partialRecord(z.enum([...FIELD_ROLES, "errorHash"]), z.string().min(1)).default({}),
  durationUnit: durationUnit().optional(),
  service: text(),
  tz: zone().optional(),
  shippingDelay: period().optional(),
});

export type IndexRule = z.output<typeof INDEX_RULE>;

export const CLUSTER_SETTINGS = {
  es: setting(
    textList()
      .pipe(z.array(httpUrl("http://localhost:9200")))
      .optional(),
    {
      flag: "<url>",
      help: "Elasticsearch or OpenSearch; commas part several nodes",
      otherVariable: "ELASTICSEARCH_URL",
    },
  ),
  esCloudId: setting(text(), { flag: "<id>", help: "an Elastic Cloud deployment, in place of --es" }),
  esUser: setting(text(), { flag: "<name>", help: "user on the cluster; put the password in SPOOR_ES_PASSWORD" }),
  esPassword: setting(z.coerce.string().optional(), { help: "that user's password" }),
  esApiKey: setting(text(), { help: "an API key, encoded or as id:key, in place of a user" }),
  esCa: setting(text(), { flag: "<file>", help: "certificate of the cluster's CA, as PEM" }),
  esFingerprint: setting(
    z
      .string()
      .regex(/^(?:[\da-f]{2}:?){32}$/i, "use the 64 hex digits of a SHA-256 fingerprint")
      .optional(),
    { flag: "<sha256>", help: "fingerprint of the cluster's CA, in place of --es-ca" },
  ),
  index: setting(text(), { flag: "<pattern>", help: "indices to read (default: all that look like logs)" }),
  indexPrefix: setting(
    z
      .string()
      .regex(/^[a-z\d][a-z\d_.-]{0,99}$/, "use lower-case letters, digits, dots and dashes")
      .default("spoor"),
    { flag: "<name>", help: "how the names of indices that Spoor writes begin (default: spoor)" },
  ),
  scanLimit: setting(z.coerce.number(SCAN_HINT).int(SCAN_HINT).min(1000, SCAN_HINT).default(200_000), {
    flag: "<documents>",
    help: "most documents read for an answer that the cluster cannot compute (default: 200000)",
  }),
  indices: z.array(INDEX_RULE).default([]),
};

export function usesCluster(config: { es?: string[]; esCloudId?: string }): boolean {
  return Boolean(config.es?.length || config.esCloudId);
}
