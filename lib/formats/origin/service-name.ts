import { originOfKubeletPath, workloadOf, type Origin } from "./pods";

const GENERIC_NAME =
  /^(?:access|error|errors|app|application|out|output|combined|common|stdout|stderr|server|main|debug|info|all|logs?|catalina|localhost|localhost_access_log|access_log|error_log|current|var|tmp|pods|containers|stdin|http|downloads|desktop|\d+|[0-9a-f]{32,}(?:-json)?)$/i;

/** `<project>.<tag>.log`, as in `cart.web1.log.2026-03-14.0`. */
const TAGGED_FILE_NAME = /^[^.]+\.[a-z][^.]*\.log\b/i;

function projectOf(fileName: string): string {
  const stem = fileName.replace(/^\.+/, "").split(".")[0]!;
  // The digits in the name of a CronJob's pod must not be stripped as a date.
  if (/-\d{8}/.test(stem) && workloadOf(stem, false)) return stem;
  const project = stem.replace(/[-_]\d{4}-?\d\d-?\d\d.*$/, "");
  // pm2 names the files of `cart` as `cart-error.log` and `cart-out.log`. A tagged name is left whole.
  return TAGGED_FILE_NAME.test(fileName)
    ? project
    : project.replace(/(?<=.)[-_](?:access|error|err|out)(?:-\d+)?$/, "");
}

/** The start of the file's name. If that is generic, as `access.log` is, the program's or the folder's name is used. */
function nameInPath(path: string, program?: string): string {
  const [fileName = "", ...folders] = path.split(/[\\/]/).filter(Boolean).reverse();
  const project = projectOf(fileName);
  if (project && (!GENERIC_NAME.test(project) || TAGGED_FILE_NAME.test(fileName))) return project;
  const folder = folders.slice(0, 2).find((name) => !GENERIC_NAME.test(name));
  if (folder && /^(?:nginx|apache|httpd|tomcat)/i.test(folder)) return folder;
  // nginx is a service itself, but Tomcat only hosts one, so the folder is the better name.
  if (program === "tomcat" || /^(?:catalina|localhost)/.test(project)) return folder ?? "tomcat";
  return program ?? folder ?? (project || "unknown");
}

/** The service and pod that wrote a file, by its path. `isContainer` means that a runtime wrapped its lines. */
export function originOfPath(path: string, program?: string, isContainer = false): Origin {
  const kubelet = originOfKubeletPath(path);
  if (kubelet) return kubelet;
  const name = nameInPath(path, program);
  const workload = workloadOf(name, isContainer);
  return workload ? { service: workload, pod: name } : { service: name };
}

export const serviceOfPath = (path: string, program?: string): string => originOfPath(path, program).service;

const SHIPPER_PREFIX =
  /^(?:logs?|logstash|filebeat|fluent-?bit|fluentd|pino|winston|rsyslog|syslog|system|generic|default)(?:[-_.]|$)/i;

/** The service of a document that names none, from its index: `logstash-cart-2026.01.31` gives `cart`. */
export function serviceOfIndex(index: string, program?: string): string {
  const name = index.replace(/[-_.]\d+\.\d.*$|[-_.]\d{4}.*$|-default$/, "");
  return name.replace(SHIPPER_PREFIX, "") || program || name || "unknown";
}
