"use client";
import { LayoutDashboard, Plus, Upload } from "lucide-react";
import { useRouter, useSearchParams } from "next/navigation";
import { useRef, useState } from "react";
import { Time } from "@/components/time/time";
import { sendJson, useApi, useApiMutation } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Link } from "@/components/ui/link";
import { countOf } from "@/components/ui/numbers";
import { Page } from "@/components/ui/page";
import { Panel } from "@/components/ui/panel";
import { useCanEdit } from "@/components/ui/session";
import { Empty, Loaded } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import type { Dashboard } from "@/lib/dashboards/schema";
import { NameDialog } from "./name-dialog";
import { PANEL_TYPE_INFO } from "./panels/panel-types";

/** The server validates the content. */
async function readExport(file: File): Promise<unknown> {
  try {
    return JSON.parse(await file.text());
  } catch {
    throw new Error(`${file.name} is not JSON. Choose a dashboard that Spoor exported.`);
  }
}

function Card({ dashboard: { name, panels, savedAt }, href }: { dashboard: Dashboard; href: string }) {
  return (
    <Link href={href} className="block h-full rounded-lg border bg-surface p-3 hover:border-accent">
      <div aria-hidden className="mb-2.5 grid h-28 auto-rows-[34px] grid-cols-4 gap-1 overflow-hidden rounded-md">
        {panels.map(({ type, width }, index) => {
          const Icon = PANEL_TYPE_INFO[type].icon;
          return (
            <span
              key={index}
              style={{ gridColumn: `span ${width}` }}
              className="grid place-items-center rounded bg-raised text-faint"
            >
              <Icon size={14} />
            </span>
          );
        })}
      </div>
      <h2 className="truncate font-semibold">{name}</h2>
      <p className="text-xs text-faint">
        {countOf(panels.length, "panel")} · saved <Time value={savedAt} style="age" />
      </p>
    </Link>
  );
}

export function DashboardList() {
  const query = useApi("/api/dashboards", {});
  const router = useRouter();
  const params = useSearchParams();
  const [naming, setNaming] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  const urlOf = ({ id }: Dashboard): string =>
    withParams(`/dashboards/${id}`, { from: params.get("from"), to: params.get("to"), tz: params.get("tz") });
  // The source is an exported file to import, or the name of an empty dashboard.
  const create = useApiMutation(async (source: File | string) => {
    const body = typeof source === "string" ? { name: source, panels: [] } : await readExport(source);
    router.push(urlOf((await sendJson("POST", "/api/dashboards", { body })).dashboard));
  }, "/api/dashboards");

  const actions = useCanEdit() && (
    <>
      <input
        ref={picker}
        hidden
        type="file"
        accept=".json,application/json"
        onChange={({ target }) => {
          if (target.files?.[0]) create.mutate(target.files[0]);
          target.value = "";
        }}
      />
      <Button icon={Upload} onClick={() => picker.current?.click()}>
        Import
      </Button>
      <Button variant="primary" icon={Plus} onClick={() => setNaming(true)}>
        New dashboard
      </Button>
    </>
  );

  return (
    <Page title="Dashboards" actions={actions}>
      <Loaded query={query} height={190}>
        {({ dashboards }) =>
          dashboards.length ? (
            <ul className="grid grid-cols-1 gap-3 sm:grid-cols-2 lg:grid-cols-4">
              {dashboards.map((dashboard) => (
                <li key={dashboard.id}>
                  <Card dashboard={dashboard} href={urlOf(dashboard)} />
                </li>
              ))}
            </ul>
          ) : (
            <Panel>
              <Empty icon={LayoutDashboard} title="No dashboards yet">
                A dashboard holds numbers, charts and lists under one time range and filter. Any search can be added to
                one.
              </Empty>
            </Panel>
          )
        }
      </Loaded>
      {naming && (
        <NameDialog
          title="New dashboard"
          busy={create.isPending}
          onSave={create.mutate}
          onClose={() => setNaming(false)}
        />
      )}
    </Page>
  );
}
