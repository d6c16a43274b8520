/** The pages in the top bar. Paths under `subpages` highlight the same tab. Links keep the range if `hasTimeRange`. */
export const PAGES = [
  { path: "/", title: "Overview", subpages: "/services/", hasTimeRange: true },
  { path: "/search", title: "Search", hasTimeRange: true },
  { path: "/traces", title: "Traces", subpages: "/trace/", hasTimeRange: true },
  { path: "/errors", title: "Errors", subpages: "/errors/", hasTimeRange: true },
  { path: "/incident", title: "Incident", hasTimeRange: true },
  { path: "/dashboards", title: "Dashboards", subpages: "/dashboards/", hasTimeRange: true },
  { path: "/alerts", title: "Alerts" },
  { path: "/sources", title: "Sources" },
];
