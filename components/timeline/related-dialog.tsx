import { RequestTable } from "@/components/requests/request-table";
import { Dialog } from "@/components/ui/dialog";
import type { RequestRow } from "@/lib/requests/request-row";

export default function RelatedDialog({ related, onClose }: { related: RequestRow[]; onClose(): void }) {
  return (
    <Dialog wide title="Requests with the same correlation id" onClose={onClose}>
      <RequestTable requests={related} />
    </Dialog>
  );
}
