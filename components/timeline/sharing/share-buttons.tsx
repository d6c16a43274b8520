import { FileText, Link2 } from "lucide-react";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import { markdownOf } from "./markdown";
import type { RequestModel } from "../request-model";

export function ShareButtons({ id, model, verdict }: { id: string; model: RequestModel; verdict: string }) {
  return (
    <>
      <Button
        terse
        icon={FileText}
        title="Copy as Markdown, for a ticket"
        onClick={() => copyText(markdownOf(id, model, verdict, location.href), "Copied as Markdown")}
      >
        Markdown
      </Button>
      <Button terse icon={Link2} onClick={() => copyText(location.href, "Link copied")}>
        Share
      </Button>
    </>
  );
}
