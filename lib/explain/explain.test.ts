import { describe, expect, it, vi } from "vitest";
import { equals } from "@/lib/query/condition";
import { StoreReader } from "@/lib/store/reader";
import { storeWith } from "@/lib/store/testing/stores";
import { explainIncident } from "./explain";
import { END, explainFiles, ONSET, START, tierLogs } from "./testing/tiers";

const explained = (shape, options?) => explainFiles(tierLogs(shape, options));
const named = ({ suspect, findings: [first] }) => `${suspect?.service}: ${first?.field}=${first?.value}`;

const CAUSES = {
  "api: tenant=globex": ({ api, during, pick }) => {
    api.fields.tenant = pick("acme", "globex", "initech", "hooli");
    if (during && api.fields.tenant === "globex") api.status = 500;
  },
  "vault: message=umber": ({ vault, during, pick, random }) => {
    const replica = pick("ochre", "umber", "sienna");
    vault.says.push({ message: `Reading ${Math.floor(random() * 900)} rows from replica ${replica}` });
    if (during && replica === "umber") vault.ms += 400;
  },
  "vault: shelf=7": ({ vault, during, pick }) => {
    const shelf = pick(3, 7, 12);
    vault.says.push({ message: `Fetching from shelf ${shelf} now` });
    if (during && shelf === 7) vault.status = 503;
  },
  "api: flags=lazy-index": ({ api, during, pick }) => {
    const flags = pick("dark,lazy-index", "lazy-index,beta", "dark,beta", "beta", "dark");
    api.says.push({ message: `Session opened flags=${flags} theme=plain` });
    if (during && flags.includes("lazy")) api.ms += 300;
  },
  "api: device.os=Tizen": ({ api, during, pick }) => {
    const os = pick("Android", "Tizen", "iOS");
    api.fields.device = JSON.stringify({ os });
    if (during && os === "Tizen") api.status = 401;
  },
  "api: query.sort=rating": ({ api, during, pick }) => {
    api.path += `?sort=${pick("title", "rating", "year")}`;
    if (during && api.path.endsWith("rating")) api.ms += 250;
  },
  // Cache misses already set the baseline's p95, so no request is slower than that p95.
  "vault: cacheStatus=miss": ({ vault, during, random }) => {
    vault.fields.cacheStatus = random() < (during ? 0.7 : 0.12) ? "miss" : "hit";
    if (vault.fields.cacheStatus === "miss") vault.ms += 200;
  },
  "vault: error.message=ledger-2": ({ vault, during, random }) => {
    if (!during || random() > 0.3) return;
    vault.says.push({ level: "error", message: "Query failed", error: { message: "no route to ledger-2" } });
    vault.status = 500;
  },
  "vault: path=eu-2": ({ vault, during, pick, random }) => {
    vault.path = `/depots/${pick("eu-1", "eu-2", "us-1")}/items/${Math.floor(random() * 1e5)}`;
    if (during && vault.path.includes("eu-2")) vault.status = 500;
  },
};

describe("the cause", () => {
  it.each(Object.entries(CAUSES))("is named: %s", async (expected, shape) => {
    expect(named(await explained(shape))).toBe(expected);
  });

  it("is a version that only the start-up line states", async () => {
    const files = tierLogs(({ api, during, random }) => {
      api.fields.pid = during ? 52 : 41;
      if (during && random() < 0.3) api.status = 500;
    });
    const start = (time, pid, version) =>
      JSON.stringify({
        timestamp: new Date(time),
        service: "api",
        level: "info",
        message: "Server started",
        pid,
        version,
      });
    files["api.log"] += `${start(START - 5000, 41, "1.9.0")}\n${start(ONSET - 1, 52, "2.0.0")}\n`;
    expect(named(await explainFiles(files))).toBe("api: version=2.0.0");
  });

  it("is the whole service when no value sets its requests apart", async () => {
    expect(named(await explained(({ vault, during }) => during && (vault.ms += 300)))).toBe("vault: service=vault");
  });

  it("is found in a sample although it touches one request in a hundred", async () => {
    const explanation = await explained(
      ({ vault, during, random }) => {
        vault.fields.plan = random() < 0.01 ? "legacy" : "current";
        if (during && vault.fields.plan === "legacy") vault.ms += 900;
      },
      { perSecond: 40 },
    );
    expect(named(explanation)).toBe("vault: plan=legacy");
    expect(explanation.warnings.map(({ code }) => code)).toEqual(["sampled"]);
    const { having, lacking } = explanation.findings[0];
    expect(having.whole / lacking.whole).toBeLessThan(0.02);
  }, 60_000);
});

describe("findings", () => {
  it("merge an address with its name, and leave out outcomes and what always failed", async () => {
    const { findings } = await explained(({ api, vault, during, pick }) => {
      const [pool, address] = pick(["amber", "10.1.0.1:5432"], ["cobalt", "10.1.0.2:5432"]);
      Object.assign(vault.fields, { pool, address });
      if (api.path === "/loans") api.status = 500;
      if (!during || pool !== "cobalt") return;
      Object.assign(vault, {
        status: 504,
        fields: { ...vault.fields, level: "error", outcome: "timeout", errorCode: 57014 },
      });
      api.says.push({ level: "warn", message: "Giving up", attempt: 2 });
    });
    expect(findings).toMatchObject([{ field: "pool", value: "cobalt", aliases: [{ value: "10.1.0.2:5432" }] }]);
    expect(findings[0].having.part).toBe(findings[0].having.whole);
    expect(findings[0].examples.map(({ status }) => status >= 500)).toEqual([true, true, true]);
  });

  it("leave out what other services write on the one route whose requests all suffer", async () => {
    const { findings } = await explained(({ gate, api, vault, during }) => {
      gate.fields.layout = api.path === "/books" ? "grid" : "list";
      vault.path = api.path;
      if (during && api.path === "/books") vault.ms += 300;
    });
    expect(findings).toMatchObject([{ service: "vault", field: "route", value: "/books" }]);
  });

  it("come with the new errors and patterns, and not with the old", async () => {
    const { newErrors, newPatterns } = await explained(({ vault, during, random }) => {
      vault.says.push({ level: "error", message: "Quota file is missing" }, { message: "Opened a cursor" });
      if (during)
        vault.says.push(
          { message: `Pool has ${Math.floor(random() * 9)} idle` },
          { level: "error", message: "Disk is full" },
        );
    });
    expect(newErrors).toMatchObject([{ message: "Disk is full", service: "vault", baselineCount: 0 }]);
    expect(newPatterns).toMatchObject([{ template: "Pool has <n> idle", baselineCount: 0 }]);
  });
});

describe("the suspect", () => {
  it("is the callee even when more requests queue in its caller", async () => {
    const { suspect } = await explained(({ api, vault, during }) => {
      vault.skipped = api.path !== "/books";
      if (during) (vault.skipped ? api : vault).ms += 500;
    });
    expect(suspect).toMatchObject({ service: "vault", kind: "slow", callers: ["api", "gate"] });
  });

  it("is the caller when its callee is only a little slower", async () => {
    const { suspect } = await explained(({ api, vault, during, random }) => {
      if (during) [api.ms, vault.ms] = [800, random() < 0.1 ? 120 : vault.ms];
    });
    expect(suspect.service).toBe("api");
  });

  it("is a service whose lines stop, though nothing fails", async () => {
    const { suspect } = await explained(({ vault, during }) => (vault.skipped = during));
    expect(suspect).toMatchObject({ service: "vault", kind: "silent" });
    expect(suspect.reason).toContain("only its logs");
  });

  it("is the edge when one client brings a surge that does no harm", async () => {
    const shape = ({ gate, api, vault, during, random }) => {
      const extra = random() < 0.6;
      gate.fields.clientIp = extra ? "203.0.113.9" : `198.51.100.${Math.floor(random() * 200)}`;
      gate.skipped = api.skipped = vault.skipped = extra && !during;
    };
    const explanation = await explained(shape, { perSecond: 6 });
    expect([explanation.suspect.kind, named(explanation)]).toEqual(["surge", "gate: clientIp=203.0.113.9"]);
  });

  it("is found in a busy outage that fills a small part of the period", async () => {
    const fails = (time) => time >= ONSET + 20_000 && time < ONSET + 40_000;
    const shape = ({ gate, api, vault, time }) => {
      gate.skipped = vault.skipped = true;
      if (fails(time)) api.status = 500;
    };
    const { suspect, warnings } = await explained(shape, { perSecond: 100 });
    expect(suspect.reason).toMatch(/^In api, about 2\d% of requests failed/);
    expect(warnings.map(({ code }) => code)).toEqual(["sampled"]);
  }, 60_000);

  it("says when the failures that it counts are its callers'", async () => {
    const { suspect } = await explained(({ api, vault, during }) => during && ([vault.ms, api.status] = [900, 504]));
    expect(suspect.reason).toMatch(/^In vault, 100% of requests failed there, or in a caller because of it/);
  });

  it("is nobody for a line that a release adds", async () => {
    const { suspect } = await explained(({ api, during }) => {
      api.says.push(...(during ? [{ message: "Feature flags were loaded" }] : []), { message: "Opened a cursor" });
    });
    expect(suspect).toBeNull();
  });

  it("is nobody when the requests are too few to tell, and the response says so", async () => {
    const explanation = await explained(() => {}, { perSecond: 0.2 });
    expect(explanation).toMatchObject({ verdict: "calm", thin: true, suspects: [] });
  });

  it("is nobody after one pause of a second", async () => {
    const shape = ({ api, time }) => time > ONSET + 20_100 && time < ONSET + 21_900 && (api.ms += 700);
    expect(await explained(shape, { perSecond: 8 })).toMatchObject({ verdict: "calm", suspect: null, findings: [] });
  });
});

describe("with two faults at once", () => {
  const files = tierLogs(({ gate, vault, during }) => {
    vault.skipped = gate.path === "/books";
    if (during && gate.path === "/books") gate.status = 500;
    if (during && gate.path === "/loans") vault.ms += 100;
  });
  const suspects = async (scope?) => (await explainFiles(files, scope)).suspects.map(({ service }) => service);

  it("both are listed, the more severe first", async () => {
    expect(await suspects()).toEqual(["gate", "vault"]);
  });

  it("a service or a query chooses between them", async () => {
    expect(await suspects({ service: "api" })).toEqual(["vault"]);
    expect(await suspects({ where: equals("route", "/loans") })).toEqual(["vault"]);
    expect(await suspects({ where: equals("status", "500") })).toEqual(["gate"]);
    expect(await suspects({ where: equals("route", "/readers/:id") })).toEqual([]);
  });
});

describe("the periods", () => {
  const ask = async (files, range, baseline?) =>
    explainIncident(new StoreReader(await storeWith(files)), range, baseline);
  const passing = tierLogs(({ vault, time }) => time >= ONSET && time < ONSET + 40_000 && (vault.ms += 300));

  it("are found when only a view is given, also for trouble that has passed", async () => {
    const { detected, range, baseline, suspect } = await ask(passing, { from: START - 3_600_000, to: END + 3_600_000 });
    expect({ detected, range, service: suspect.service }).toEqual({
      detected: true,
      range: { from: ONSET, to: expect.toBeOneOf([ONSET + 40_000, ONSET + 45_000]) },
      service: "vault",
    });
    expect(baseline.to).toBeLessThanOrEqual(ONSET);
  });

  it("reach before a view that lies wholly within the trouble", async () => {
    const { baseline, suspect } = await ask(passing, { from: ONSET, to: ONSET + 40_000 });
    expect([baseline.to <= ONSET, suspect.service]).toEqual([true, "vault"]);
  });

  it("do not take the end of the logs for a drop in traffic", async () => {
    const calm = tierLogs(() => {});
    expect((await ask(calm, { from: ONSET, to: END + 3_600_000 }, { from: 0, to: ONSET })).verdict).toBe("calm");
  });

  it("may lie hours apart, and nothing between them is read", async () => {
    const HOURS = 5 * 3_600_000;
    const earlier = (text) => text.replace(/2026-05-01T12:0[01]/g, (time) => time.replace("T12", "T07"));
    const store = await storeWith(
      Object.fromEntries(Object.entries(passing).map(([name, text]) => [name, earlier(text)])),
    );
    const reads = [vi.spyOn(store, "page"), vi.spyOn(store, "aggregate")];
    const baseline = { from: START - HOURS, to: ONSET - HOURS };
    const { suspect } = await explainIncident(new StoreReader(store), { from: ONSET, to: END }, baseline);
    expect(suspect.service).toBe("vault");
    const ranges = reads.flatMap(({ mock }) => mock.calls.map(([{ range }]) => range));
    expect(ranges.filter(({ from, to }) => from < START - HOURS / 2 && to > START - HOURS / 2)).toEqual([]);
  });

  it("are said to be empty, or refused when they overlap", async () => {
    const [logged, before, after] = [
      { from: START, to: END },
      { from: 0, to: START },
      { from: END + 9000, to: END + 90_000 },
    ];
    expect((await ask(passing, logged, before)).verdict).toBe("no-baseline");
    expect((await ask(passing, after, logged)).verdict).toBe("no-data");
    expect((await ask({}, logged)).verdict).toBe("no-data");
    await expect(ask(passing, logged, { from: 0, to: ONSET })).rejects.toThrow("overlaps");
  });
});
