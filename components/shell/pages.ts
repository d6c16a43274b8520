/** The pages in the top bar. `also` are the paths that count as being on one; `timed` ones take the current range along. */
export const PAGES = [
  { path: "/", title: "Overview", also: "/services/", timed: true },
  { path: "/search", title: "Search", timed: true },
  { path: "/traces", title: "Traces", also: "/trace/", timed: true },
  { path: "/errors", title: "Errors", also: "/errors/", timed: true },
  { path: "/incident", title: "Incident", timed: true },
  { path: "/dashboards", title: "Dashboards", also: "/dashboards/", timed: true },
  { path: "/alerts", title: "Alerts" },
  { path: "/sources", title: "Sources" },
];
