import { ChevronDown, Clock, Link2 } from "lucide-react";
import { pinnedUrl, ShareButton } from "@/components/time/share";
import { useTimeRange } from "@/components/time/use-time-range";
import { sendJson, useApiMutation } from "@/components/ui/api";
import { IconButton } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import { Menu, MenuItem } from "@/components/ui/menu";

export function ShareMenu() {
  const range = useTimeRange();
  const shorten = useApiMutation(async () => {
    const { pathname, search } = await pinnedUrl(range);
    const { path } = await sendJson("POST", "/api/links", { body: { path: pathname + search } });
    await copyText(location.origin + path, "Short link copied, with its time range pinned");
  }, "/api/links");
  return (
    <div className="flex *:first:rounded-r-none *:last:-ml-px *:last:rounded-l-none">
      <ShareButton />
      <Menu trigger={<IconButton variant="plain" icon={ChevronDown} label="More ways to share" />}>
        <MenuItem icon={Link2} onSelect={() => shorten.mutate()}>
          Copy a short link
        </MenuItem>
        <MenuItem icon={Clock} onSelect={() => copyText(location.href, "Link copied; its time range is not pinned")}>
          Copy a link without pinning its time range
        </MenuItem>
      </Menu>
    </div>
  );
}
