import { z } from "zod";
import { setting, textList } from "./setting";

export const CLUSTER_SETTINGS = {
  es: setting(
    textList()
      .pipe(z.array(z.url({ protocol: /^https?$/, error: "use a URL such as http://localhost:9200" })))
      .optional(),
    {
      flag: "<url>",
      help: "Elasticsearch or OpenSearch; commas part several nodes",
      otherVariable: "ELASTICSEARCH_URL",
    },
  ),
  index: setting(z.string().min(1).optional(), {
    flag: "<pattern>",
    help: "indices to read (default: all that look like logs)",
  }),
};
