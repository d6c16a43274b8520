import { LinkButton } from "@/components/ui/button";
import { Page } from "@/components/ui/page";
import { Empty } from "@/components/ui/states";

export default function NotFound() {
  return (
    <Page title="Not found">
      <Empty title="There is no page at this address" action={<LinkButton href="/">Go to the overview</LinkButton>} />
    </Page>
  );
}
