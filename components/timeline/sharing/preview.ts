import type { Metadata } from "next";
import type { Span } from "@/lib/requests/timeline";
import { mainRoot, splitRequests, treeOf } from "@/lib/timelines/span-tree";
import { headlineOf } from "../summary/headline";
import { titleOf } from "../wording";

/** The title and description that a browser tab, chat or ticket shows for a link to a request. */
export function previewOf(spans: Span[], request = 0): Metadata {
  const requests = splitRequests(spans);
  const tree = treeOf(requests[request] ?? requests[0]!);
  const root = mainRoot(tree);
  const preview = { title: titleOf(root), description: headlineOf(tree, root).sentence };
  return { ...preview, openGraph: { ...preview, siteName: "Spoor" } };
}
