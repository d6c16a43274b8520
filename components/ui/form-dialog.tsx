import { Button } from "./button";
import { Dialog, type DialogProps } from "./dialog";

interface FormDialogProps extends DialogProps {
  /** The caption of the submit button. */
  action: string;
  danger?: boolean;
  busy: boolean;
  onSubmit(): void;
}

export function FormDialog({ action, danger, busy, onSubmit, children, ...dialog }: FormDialogProps) {
  return (
    <Dialog {...dialog}>
      <form
        className="flex flex-col gap-3"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        {children}
        <div className="flex justify-end gap-2">
          <Button onClick={dialog.onClose}>Cancel</Button>
          <Button type="submit" variant={danger ? "danger" : "primary"} disabled={busy}>
            {action}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
