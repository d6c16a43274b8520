import type { Metadata } from "next";
import { mainRoot, splitRequests, treeOf } from "@/lib/timelines/span-tree";
import type { Span } from "@/lib/requests/timeline";
import { titleOf } from "./markdown";
import { headlineOf } from "../summary/headline";

/** What a tab, a chat or a ticket shows for a link to one of the requests in these spans. */
export function previewOf(spans: Span[], request = 0): Metadata {
  const requests = splitRequests(spans);
  const tree = treeOf(requests[request] ?? requests[0]!);
  const root = mainRoot(tree);
  const preview = { title: titleOf(root), description: headlineOf(tree, root).sentence };
  return { ...preview, openGraph: { ...preview, siteName: "Spoor" } };
}
