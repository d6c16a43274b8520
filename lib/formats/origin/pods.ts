/** Kubernetes makes its random suffixes from these characters, so that they never spell a word. */
const SUFFIX_CHARACTER = "[bcdfghjklmnpqrstvwxz24-9]";
/** A Deployment's pod has its template's hash before the suffix, and a CronJob's has the minute of its run. */
const DEPLOYMENT_POD = new RegExp(
  String.raw`^(.+)-(?:(?=[a-z]*\d|[bcdf]{8})${SUFFIX_CHARACTER}{6,10}|\d{8,10})-${SUFFIX_CHARACTER}{5}$`,
);
/** The pod of a DaemonSet or a Job. That of an indexed Job has its index before the suffix. */
const DAEMON_SET_POD = new RegExp(String.raw`^(.+?)(?:-\d{1,5})?-(${SUFFIX_CHARACTER}{5})$`);
const STATEFUL_SET_POD = /^(.+)-\d{1,3}$/;
/** Some abbreviations are made of the same characters as a suffix. */
const ABBREVIATION = /http|smtp|rtmp|grpc|sql/;
/** A digit before the end, or one of these letters, is common in a random suffix and rare in an abbreviation. */
const LOOKS_RANDOM = /\d.|[jqxz]/;

/**
 * The workload that a pod belongs to: `cart-7d9c6b5f4-x2k8p` gives `cart`. Undefined if the name is not like a pod's.
 * Unless the name is known to be a container's, an ending that an ordinary name could have is left alone.
 */
export function workloadOf(name: string, isContainer: boolean): string | undefined {
  const [, workload, suffix = ""] = DAEMON_SET_POD.exec(name) ?? [];
  const isRandom = !ABBREVIATION.test(suffix) && (isContainer || LOOKS_RANDOM.test(suffix));
  if (workload) return DEPLOYMENT_POD.exec(name)?.[1] ?? (isRandom ? workload : undefined);
  return isContainer ? STATEFUL_SET_POD.exec(name)?.[1] : undefined;
}

/** Many workloads give their main container one of these names, which say nothing about the service. */
export const isGenericContainer = (name: string): boolean =>
  /^(?:app|application|main|server|service|container|container-?\d|default|user-container)$/.test(name);

/** The container's name, which keeps a sidecar apart from its application. If that is generic, the pod's workload. */
export function serviceOfContainer(pod: string, container?: string): string {
  return container && !isGenericContainer(container) ? container : (workloadOf(pod, true) ?? pod);
}

export interface Origin {
  service: string;
  pod?: string;
  namespace?: string;
}

/** `/var/log/containers/<pod>_<namespace>_<container>-<id>.log` */
const CONTAINERS_PATH =
  /(?:^|[\\/])(?<pod>[^_\\/]+)_(?<namespace>[^_\\/]+)_(?<container>[^\\/]+)-[0-9a-f]{64}\.log[^\\/]*$/;
/** `/var/log/pods/<namespace>_<pod>_<uid>/<container>/<restart>.log` */
const PODS_PATH =
  /(?:^|[\\/])(?<namespace>[^_\\/]+)_(?<pod>[^_\\/]+)_[0-9a-f-]{8,36}[\\/](?<container>[^\\/]+)[\\/]\d+\.log[^\\/]*$/;

/** The pod and the service of a file that the kubelet wrote. */
export function originOfKubeletPath(path: string): Origin | undefined {
  const match = path.includes("_") ? (CONTAINERS_PATH.exec(path) ?? PODS_PATH.exec(path)) : null;
  const { pod, container, namespace } = match?.groups ?? {};
  return pod ? { service: serviceOfContainer(pod, container), pod, namespace } : undefined;
}
