import { headers } from "next/headers";
import { hasRole, type Principal } from "@/lib/auth/roles";
import { StoreReader } from "@/lib/store/reader";
import { getRuntime } from "./runtime";

/** Pages read the store only for their titles, which are not worth a long wait. */
const PAGE_READ_TIMEOUT_MS = 2000;

export async function principalOfPage(): Promise<Principal | undefined> {
  return getRuntime().access.identify(await headers());
}

/** For what a page reads on the server, such as its title. Undefined when the caller may not read logs. */
export async function readerForPage(): Promise<StoreReader | undefined> {
  if (!hasRole(await principalOfPage(), "viewer")) return undefined;
  return new StoreReader(getRuntime().store, AbortSignal.timeout(PAGE_READ_TIMEOUT_MS));
}
